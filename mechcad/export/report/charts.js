// A plot's cursor, with the value of each line under it. Pointing at a plot calls `seek` with the input there.
function linkChart(figure, seek) {
  const [left, right] = figure.dataset.x.split(" ").map(Number);
  const [low, high] = figure.dataset.y.split(" ").map(Number);
  const frame = figure.querySelector(".frame");
  const cursor = frame.querySelector(".cursor");
  const grid = frame.querySelector("svg").viewBox.baseVal.width;
  const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(high - low))));
  const outputs = figure.querySelectorAll("output");
  const series = [...frame.querySelectorAll(".series")].map((group) =>
    [...group.children].map((line) => line.getAttribute("points").split(" ").map(Number)));

  function heightAt(stretches, x) {
    for (const points of stretches) {
      for (let k = 0; k + 3 < points.length; k += 2) {
        const share = (x - points[k]) / (points[k + 2] - points[k]);
        if (share >= 0 && share <= 1) return 1 - (points[k + 1] + share * (points[k + 3] - points[k + 1])) / grid;
      }
    }
    return NaN;
  }

  function point(event) {
    const box = frame.querySelector("rect").getBoundingClientRect();
    seek(left + ((event.clientX - box.left) / box.width) * (right - left));
  }
  frame.addEventListener("click", point);
  frame.addEventListener("pointermove", (event) => event.buttons && point(event));

  return (input) => {
    const x = Math.round(((input - left) / (right - left)) * grid);
    cursor.setAttribute("visibility", x >= 0 && x <= grid ? "visible" : "hidden");
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${(100 * x) / grid}%`);
    series.forEach((stretches, k) => {
      const height = heightAt(stretches, x);
      const value = Number((low + height * (high - low)).toFixed(decimals)) + 0;
      outputs[k].textContent = height >= 0 && height <= 1 ? value.toFixed(decimals).replace("-", "−") : "–";
    });
  };
}
