// The play button and the slider. They call the picture's drawFrame, and move a cursor across every plot.
(() => {
  const data = JSON.parse(document.getElementById("frames").textContent);
  const slider = document.getElementById("slider");
  const button = document.getElementById("play");
  const last = data.inputs.length - 1;
  const FRAMES_PER_MS = 0.12;
  let playing = false, travelled = 0, before = 0, request = 0;

  function show(frame) {
    const input = data.inputs[frame];
    slider.value = frame;
    document.getElementById("input").textContent = input.toFixed(Math.abs(data.inputs[last] - data.inputs[0]) < 20 ? 3 : 1);
    drawFrame(data, frame);
    for (const cursor of document.querySelectorAll(".cursor")) {
      const [start, end, left, right] = cursor.dataset.axis.split(" ").map(Number);
      const share = (input - start) / (end - start);
      cursor.style.display = share >= 0 && share <= 1 ? "block" : "none";
      cursor.style.left = `${100 * (left + share * (right - left))}%`;
    }
  }

  function tick(now) {
    travelled += Math.max(0, now - before) * FRAMES_PER_MS;
    before = now;
    const step = Math.floor(travelled);
    // A motion that does not come round to its start runs back and forth.
    show(data.repeats ? step % last : last - Math.abs(last - (step % (2 * last))));
    request = requestAnimationFrame(tick);
  }

  function play(wanted) {
    cancelAnimationFrame(request);
    playing = wanted;
    button.textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    travelled = Number(slider.value);
    before = performance.now();
    request = requestAnimationFrame(tick);
  }

  slider.max = last;
  slider.addEventListener("input", () => { play(false); show(Number(slider.value)); });
  button.addEventListener("click", () => play(!playing));
  show(0);
})();
