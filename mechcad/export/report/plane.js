// Draws one frame of a plane mechanism, and lets the picture be zoomed and dragged.
function drawFrame(data, frame) {
  const place = (element, [x, y, angle = 0]) => {
    const exists = x !== null && y !== null && angle !== null;
    element.style.display = exists ? "" : "none";
    if (exists) element.setAttribute("transform", `translate(${x} ${y}) rotate(${angle})`);
  };
  document.querySelectorAll("#picture .body").forEach((body, k) => place(body, data.poses[k][frame] ?? data.poses[k][0]));
  document.querySelectorAll("#picture .dot").forEach((dot, k) => place(dot, data.traces[k][frame]));
}

// The live view uses `viewpoint.state` to keep the zoom from one report to the next.
window.viewpoint = (() => {
  const picture = document.getElementById("picture");
  const scale = document.getElementById("scale");
  const view = picture.viewBox.baseVal;
  const home = picture.getAttribute("viewBox");
  const widest = view.width;
  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  let held = null;

  // The bar's width is a share of the picture's, which keeps its proportions on any screen and on paper.
  function drawScale() {
    const across = Math.max(view.width, (view.height * picture.clientWidth) / picture.clientHeight) / scale.dataset.millimetres;
    if (!Number.isFinite(across)) return;
    const decade = 10 ** Math.floor(Math.log10(across / 4));
    const length = [5, 2, 1].find((step) => step * decade <= across / 4) * decade;
    picture.style.setProperty("--pixel", 1 / picture.getScreenCTM().a);
    scale.style.width = `${(100 * length) / across}%`;
    scale.textContent = `${Number(length.toPrecision(1))} ${scale.dataset.unit}`;
  }

  function zoom(factor, at = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
    if (view.width * factor < widest / 1000) return;
    const whole = view.width * factor >= 0.999 * widest;
    const closer = [at.x + (view.x - at.x) * factor, at.y + (view.y - at.y) * factor, view.width * factor, view.height * factor];
    look(whole ? null : closer.join(" "));
  }

  function look(box) {
    picture.setAttribute("viewBox", box ?? home);
    picture.classList.toggle("zoomed", box !== null);
    drawScale();
  }

  for (const button of document.querySelectorAll(".zoom button")) {
    button.addEventListener("click", () => zoom(Number(button.dataset.factor)));
  }
  picture.addEventListener("dblclick", (event) => zoom(event.shiftKey ? 3 : 1 / 3, under(event)));
  picture.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, under(event));
  }, { passive: false });
  picture.addEventListener("pointerdown", (event) => {
    if (!picture.classList.contains("zoomed")) return;
    held = under(event);
    picture.setPointerCapture(event.pointerId);
  });
  picture.addEventListener("lostpointercapture", () => { held = null; });
  picture.addEventListener("pointermove", (event) => {
    if (!held) return;
    const at = under(event);
    view.x += held.x - at.x;
    view.y += held.y - at.y;
  });
  new ResizeObserver(drawScale).observe(picture.parentElement);

  return {
    kind: "plane",
    get state() {
      return picture.classList.contains("zoomed") ? [view.x, view.y, view.width, view.height].join(" ") : null;
    },
    set state(box) {
      look(box);
    },
  };
})();
