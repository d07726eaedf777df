// Draws one frame of a plane mechanism, and lets the picture be zoomed and dragged.
function drawFrame(data, frame) {
  document.querySelectorAll("#picture .body").forEach((body, k) => {
    const [x, y, angle] = data.poses[k][frame] ?? data.poses[k][0];
    body.style.display = x === null ? "none" : "";
    if (x !== null) body.setAttribute("transform", `translate(${x} ${y}) rotate(${angle})`);
  });
  document.querySelectorAll("#picture .trace circle").forEach((dot, k) => {
    const [x, y] = data.traces[k][frame];
    dot.style.display = x === null || y === null ? "none" : "";
    dot.setAttribute("cx", x ?? 0);
    dot.setAttribute("cy", y ?? 0);
  });
}

(() => {
  const picture = document.getElementById("picture");
  const view = picture.viewBox.baseVal;
  const home = picture.getAttribute("viewBox");
  const widest = view.width;
  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  const zoom = (event, factor) => {
    const at = under(event);
    if (view.width * factor >= widest || view.width * factor < widest / 300) return picture.setAttribute("viewBox", home);
    view.x = at.x + (view.x - at.x) * factor;
    view.y = at.y + (view.y - at.y) * factor;
    view.width *= factor;
    view.height *= factor;
  };
  let held = null;
  picture.addEventListener("dblclick", (event) => zoom(event, event.shiftKey ? 3 : 1 / 3));
  picture.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event, event.deltaY > 0 ? 1.2 : 1 / 1.2);
  }, { passive: false });
  picture.addEventListener("pointerdown", (event) => {
    held = under(event);
    picture.setPointerCapture(event.pointerId);
  });
  picture.addEventListener("pointerup", () => { held = null; });
  picture.addEventListener("pointermove", (event) => {
    if (!held) return;
    const at = under(event);
    view.x += held.x - at.x;
    view.y += held.y - at.y;
  });
})();
