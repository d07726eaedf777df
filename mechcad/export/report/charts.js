// Gives the function that moves a plot's cursor and shows its values. Pointing at the plot calls `seek` with the input there.
function linkChart(figure, seek) {
  const start = Number(figure.dataset.start), end = Number(figure.dataset.end);
  const axes = figure.querySelector(".frame"), cursor = figure.querySelector(".cursor");
  const outputs = [...figure.querySelectorAll("output")];
  const readings = outputs.map((output) => output.dataset.readings.split(" "));

  function point(event) {
    const box = axes.getBoundingClientRect();
    seek(start + ((event.clientX - box.left) / box.width) * (end - start));
  }
  axes.addEventListener("click", point);
  axes.addEventListener("pointermove", (event) => event.buttons && point(event));

  return (input, frame) => {
    const share = (input - start) / (end - start);
    cursor.hidden = Math.abs(share - 0.5) > 0.501;
    cursor.style.left = `${100 * share}%`;
    outputs.forEach((output, k) => { output.textContent = readings[k][frame]; });
  };
}
