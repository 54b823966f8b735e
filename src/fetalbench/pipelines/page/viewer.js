// Draws any stretch of the signal from what signal.py packed.
"use strict";
(() => {
  const data = JSON.parse(document.getElementById("signal-data").textContent);
  const [viewer, lead, span, position, shown] = ["viewer", "lead", "span", "position", "shown"].map(
    (id) => document.getElementById(id),
  );
  const [INK, FETAL, MATERNAL, GRID] = ["#333", "#0072b2", "#d55e00", "#ddd"];
  const GAP = 255;
  const unpacked = new Map();

  function bytes(text) {
    const letters = atob(text);
    const result = new Uint8Array(letters.length);
    for (let i = 0; i < letters.length; i++) result[i] = letters.charCodeAt(i);
    return result;
  }

  function values(packed, first, count) {
    if (!unpacked.has(packed)) {
      unpacked.set(packed, [bytes(packed.codes), new Float32Array(bytes(packed.scales).buffer)]);
    }
    const [codes, scales] = unpacked.get(packed);
    return Array.from(codes.subarray(first, first + count), (code, i) => {
      const at = 2 * Math.floor((first + i) / data.segment);
      return code === GAP ? NaN : scales[at] + code * scales[at + 1];
    });
  }

  function clock(seconds) {
    const tenths = Math.round(10 * seconds);
    const two = (number) => String(Math.floor(number)).padStart(2, "0");
    const minutes = Math.floor(tenths / 600);
    const start = minutes >= 60 ? `${Math.floor(minutes / 60)}:${two(minutes % 60)}` : minutes;
    return `${start}:${two((tenths % 600) / 10)}${tenths % 10 ? `.${tenths % 10}` : ""}`;
  }

  function ticks(low, high, most) {
    const rough = (high - low) / most;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step);
    const length = Math.floor(high / step) - first + 1;
    return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(10)));
  }

  function plot(canvas, packed, unit, colour, start, seconds) {
    const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [width * scale, height * scale];
    const pen = canvas.getContext("2d");
    const [left, right, top, bottom] = [68, width - 24, 18, height - 22];
    const first = Math.floor(start * data.rate);
    const ys = values(packed, first, Math.ceil(seconds * data.rate) + 1);
    const known = ys.filter(Number.isFinite);
    let low = known.reduce((a, b) => Math.min(a, b), Infinity);
    let high = known.reduce((a, b) => Math.max(a, b), -Infinity);
    if (!(high > low)) [low, high] = [(known[0] ?? 0) - 1, (known[0] ?? 0) + 1];
    const x = (time) => left + ((time - start) / seconds) * (right - left);
    const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
    const write = (text, across, down, align, fill) => {
      [pen.textAlign, pen.fillStyle] = [align, fill];
      pen.fillText(text, across, down);
    };

    pen.scale(scale, scale);
    [pen.font, pen.textBaseline, pen.strokeStyle] = ["12px sans-serif", "middle", GRID];
    for (const time of ticks(start, start + seconds, Math.min(10, (right - left) / 70))) {
      pen.strokeRect(x(time), top, 0, bottom - top);
      write(clock(time), x(time), bottom + 13, "center", INK);
    }
    for (const value of ticks(low, high, 5)) {
      pen.strokeRect(left, y(value), right - left, 0);
      write(value, left - 5, y(value), "right", INK);
    }
    for (const [times, sign, fill] of [[data.maternal, "×", MATERNAL], [data.fetal, "▼", FETAL]]) {
      for (const time of times.filter((t) => t >= start && t <= start + seconds)) {
        write(sign, x(time), 9, "center", fill);
      }
    }
    pen.strokeStyle = colour;
    pen.lineJoin = "round";
    pen.beginPath();
    ys.forEach((value, i) => {
      const move = Number.isFinite(ys[i - 1]) ? "lineTo" : "moveTo";
      if (Number.isFinite(value)) pen[move](x((first + i) / data.rate), y(value));
    });
    pen.stroke();
    pen.rotate(-Math.PI / 2);
    write(unit, -(top + bottom) / 2, 8, "center", INK);
  }

  function draw() {
    const seconds = Math.min(Number(span.value), data.duration);
    position.max = Math.ceil(data.duration - seconds);
    const start = Math.min(Number(position.value), data.duration - seconds);
    const { before, after, units } = data.leads[lead.selectedIndex];
    shown.value = `${clock(start)} to ${clock(start + seconds)} of ${clock(data.duration)}`;
    position.setAttribute("aria-valuetext", shown.value);
    plot(document.getElementById("before"), before, units[0], INK, start, seconds);
    plot(document.getElementById("after"), after, units[1], FETAL, start, seconds);
    for (const cursor of document.querySelectorAll(".cursor")) {
      const strip = cursor.closest(".strip").dataset;
      cursor.setAttribute("x", (start - strip.start) / strip.scale);
      cursor.setAttribute("width", Math.max(seconds / strip.scale, 0.05));
    }
  }

  function moveTo(time) {
    position.value = time;
    draw();
  }

  data.leads.forEach(({ name }) => lead.add(new Option(name)));
  for (const [id, direction] of [["earlier", -1], ["later", 1]]) {
    document.getElementById(id).onclick = () => moveTo(Number(position.value) + direction * span.value);
  }
  for (const strip of document.querySelectorAll(".strip")) {
    strip.onclick = (event) => {
      const box = strip.querySelector(".paper").getBoundingClientRect();
      const centimetres = (strip.dataset.width * (event.clientX - box.left)) / box.width;
      moveTo(Number(strip.dataset.start) + centimetres * strip.dataset.scale - span.value / 2);
      viewer.scrollIntoView({ block: "nearest" });
    };
  }
  viewer.hidden = false;
  viewer.oninput = window.onresize = draw;
  draw();
})();
