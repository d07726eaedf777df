// The play button and the slider. They call the picture's drawFrame, and move a cursor across every plot.
// The live view uses `player.state` to carry on in a new report from where the last one was.
window.player = (() => {
  const data = JSON.parse(document.getElementById("frames").textContent);
  const [slider, button, speed, readout] = ["slider", "play", "speed", "input"].map((id) => document.getElementById(id));
  const last = data.inputs.length - 1;
  const span = data.inputs[last] - data.inputs[0];
  const FRAMES_PER_MS = 0.12;
  let playing = false, travelled = 0, before = 0, request = 0;

  const cursors = [...document.querySelectorAll(".chart")].map((figure) => linkChart(figure, (input) => {
    play(false);
    show(Math.round(Math.min(1, Math.max(0, (input - data.inputs[0]) / span)) * last));
  }));

  function show(frame) {
    const input = data.inputs[frame];
    slider.value = frame;
    readout.textContent = input.toFixed(Math.abs(span) < 20 ? 3 : 1);
    slider.setAttribute("aria-valuetext", readout.textContent);
    drawFrame(data, frame);
    for (const move of cursors) move(input, frame);
  }

  function tick(now) {
    travelled += Math.max(0, now - before) * FRAMES_PER_MS * Number(speed.value);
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

  return {
    get state() {
      return { share: slider.value / last, playing, speed: speed.value };
    },
    set state(wanted) {
      speed.value = wanted.speed;
      show(Math.round(wanted.share * last));
      play(wanted.playing);
    },
  };
})();
