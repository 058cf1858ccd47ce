"use strict";
// Each player draws straight pieces, six numbers apiece, as shares of the model's size.
const unpack = (text) => {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return Float32Array.from(new Int16Array(bytes.buffer), (value) => value / 32000);
};

for (const box of document.querySelectorAll(".modes")) {
  const data = JSON.parse(box.querySelector("script").textContent);
  const [canvas, menu, button, hint] = ["canvas", "select", "button", "span"].map((tag) => box.querySelector(tag));
  const rows = [...box.querySelectorAll("tbody tr")].slice(0, data.modes.length);
  const pen = canvas.getContext("2d");
  const rest = unpack(data.rest);
  const reach = [0, 1, 2].map((axis) => rest.reduce((most, x, k) => (k % 3 === axis ? Math.max(most, x) : most), 0));
  let moves, yaw = 0, pitch = 0, phase = Math.PI / 2, visible = true, stale = true, before = 0;
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;

  const choose = (mode) => {
    moves = unpack(data.modes[mode].moves);
    menu.value = mode;
    rows.forEach((row, k) => row.classList.toggle("playing", k === mode));
    paint();
  };

  const trace = (swing, colour, weight) => {
    const [width, height] = [canvas.width, canvas.height];
    const turned = yaw || pitch;
    const zoom = Math.min(width / ((turned ? 0.5 : reach[0]) + 0.12), height / ((turned ? 0.5 : reach[1]) + 0.12)) / 2;
    const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    const at = (k) => {
      const [x, y, z] = [rest[k] + swing * moves[k], rest[k + 1] + swing * moves[k + 1], rest[k + 2] + swing * moves[k + 2]];
      return [width / 2 + zoom * (cy * x + sy * z), height / 2 - zoom * (cp * y - sp * (cy * z - sy * x))];
    };
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = weight;
    pen.beginPath();
    for (let k = 0; k < rest.length; k += 6) {
      const [from, to] = [at(k), at(k + 3)];
      if (from[0] === to[0] && from[1] === to[1]) pen.fillRect(from[0] - 3 * weight, from[1] - 3 * weight, 6 * weight, 6 * weight);
      pen.moveTo(from[0], from[1]);
      pen.lineTo(to[0], to[1]);
    }
    pen.stroke();
  };

  const paint = () => {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const crowded = rest.length > 30000;
    if (!crowded) trace(0, "#c8c8c8", 1);
    trace(Math.sin(phase), "#0072b2", crowded ? 0.6 : 2 * devicePixelRatio);
    stale = false;
  };

  const frame = (now) => {
    if (visible && playing) phase += Math.min(now - before, 100) / 260;
    if (visible && (playing || stale)) paint();
    before = now;
    requestAnimationFrame(frame);
  };

  data.modes.forEach((mode, k) => menu.add(new Option(mode.label, k)));
  rows.forEach((row, k) => { row.classList.add("playable"); row.onclick = () => choose(k); });
  menu.onchange = () => choose(Number(menu.value));
  const label = () => { button.textContent = playing ? "Pause" : "Play"; };
  button.onclick = () => { playing = !playing; label(); };
  canvas.onpointermove = (event) => {
    if (data.space && event.buttons) [yaw, pitch, stale] = [yaw + event.movementX / 120, pitch + event.movementY / 120, true];
  };
  hint.textContent = (data.space ? "Drag to turn. " : "") + (data.thinned ? "A sample of the elements is drawn." : "");
  new IntersectionObserver(([entry]) => { visible = entry.isIntersecting; }).observe(canvas);
  label();
  choose(0);
  frame(0);
}
