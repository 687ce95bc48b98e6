"use strict";
// Reads a chance of ruin or a capital off a stored curve. Nothing is read beyond the curve's ends.
(() => {
  const LEAST_CHANCE = 1e-6;
  const panel = document.getElementById("lookup");
  const data = JSON.parse(panel.dataset.lookup);
  const [menu, capitalBox, capitalSlider, chanceBox, chanceSlider, answer] = [
    "curve", "capital", "capital-slider", "chance", "chance-slider", "answer",
  ].map((name) => document.getElementById(`lookup-${name}`));
  const steps = Number(capitalSlider.max);
  const curve = () => data.curves[menu.selectedIndex];

  const written = (value, digits) => value.toLocaleString("en-GB", { maximumSignificantDigits: digits });
  const money = (value, digits) => `${written(value, digits)} ${data.unit}`.trim();
  const percent = (chance, digits) => `${written(100 * chance, digits)}%`;
  const rounded = (value) => Number(value.toPrecision(3));

  // Between two points the logarithm of the chance is taken as straight, which is exact for a light tail.
  function chanceAt(capital) {
    const { capitals, chances } = curve();
    const next = capitals.findIndex((each) => each >= capital);
    if (next < 0) return null;
    if (capitals[next] === capital) return chances[next];
    const share = (capital - capitals[next - 1]) / (capitals[next] - capitals[next - 1]);
    const [from, to] = [chances[next - 1], chances[next]];
    return from > 0 && to > 0 ? from * (to / from) ** share : from + (to - from) * share;
  }

  function capitalAt(chance) {
    const { capitals, chances } = curve();
    const next = chances.findIndex((each) => each <= chance);
    if (next <= 0) return next < 0 ? null : 0;
    const [from, to] = [chances[next - 1], chances[next]];
    const share = to > 0 ? Math.log(chance / from) / Math.log(to / from) : 1 - chance / from;
    return capitals[next - 1] + share * (capitals[next] - capitals[next - 1]);
  }

  function chanceInWords(chance) {
    if (chance < LEAST_CHANCE) return `below ${percent(LEAST_CHANCE, 1)}`;
    return chance > 0.99 && chance < 1 ? "above 99%" : `about ${percent(chance, 2)}`;
  }

  function fromCapital(capital) {
    if (!(capital >= 0)) return show("Enter a capital of 0 or more.", chanceBox);
    const chance = chanceAt(capital);
    if (chance === null) return show(endOfCurve(), chanceBox);
    const words = `With ${money(capital, 9)}, the chance of ruin is ${chanceInWords(chance)}.`;
    show(words, chanceBox, rounded(100 * chance), { capital, chance });
  }

  function fromChance(chance) {
    if (!(chance > 0 && chance < 1)) return show("Enter a chance above 0% and below 100%.", capitalBox);
    const capital = capitalAt(chance);
    if (capital === null) return show(endOfCurve(), capitalBox);
    const need = capital ? `the capital needed is about ${money(capital, 3)}` : "no capital is needed";
    show(`For a ${percent(chance, 6)} chance of ruin, ${need}.`, capitalBox, rounded(capital), { capital, chance });
  }

  function endOfCurve() {
    const [capital, chance] = [curve().capitals.at(-1), curve().chances.at(-1)];
    return `That is beyond the stored curve. It ends at ${money(capital, 3)}, where the chance is ${chanceInWords(chance)}.`;
  }

  // The capital's slider is finer near zero, and the chance's is logarithmic, like the chart.
  const capitalOfStep = (step) => Math.min(rounded(data.x.high * (step / steps) ** 2), data.x.high);
  const stepOfCapital = (capital) => steps * Math.sqrt(capital / data.x.high);
  const chanceOfStep = (step) => Math.min(rounded(data.y.low ** (1 - step / steps)), 0.99);
  const stepOfChance = (chance) => steps * (1 - Math.log(Math.max(chance, data.y.low)) / Math.log(data.y.low));

  const frame = panel.querySelector("svg");
  const [line, guides, dot] = [["polyline", "curve"], ["polyline", "reading"], ["circle", "dot"]].map(([tag, name]) => {
    const shape = frame.appendChild(document.createElementNS(frame.namespaceURI, tag));
    shape.setAttribute("class", name);
    return shape;
  });
  const across = (capital) => data.x.start + (data.x.end - data.x.start) * capital / data.x.high;
  const up = (chance) => data.y.start + (data.y.end - data.y.start) * stepOfChance(chance) / steps;

  function drawCurve() {
    const { capitals, chances } = curve();
    const points = capitals.map((capital, place) => [capital, chances[place]]).filter(([, chance]) => chance > data.y.low);
    const leaves = capitalAt(data.y.low);
    if (leaves !== null) points.push([leaves, data.y.low]);
    line.setAttribute("points", points.map(([capital, chance]) => `${across(capital)},${up(chance)}`).join(" "));
  }

  function show(words, box, value = "", point = null) {
    answer.value = words;
    box.value = value;
    dot.setAttribute("r", point ? 3 : 0);
    guides.setAttribute("points", "");
    if (!point) return;
    const [x, y] = [across(point.capital), up(point.chance)];
    dot.setAttribute("cx", x);
    dot.setAttribute("cy", y);
    guides.setAttribute("points", `${data.x.start},${y} ${x},${y} ${x},${data.y.start}`);
    // The slider in use keeps its own step, or rounding could hold it back.
    if (document.activeElement !== capitalSlider) capitalSlider.value = stepOfCapital(point.capital);
    if (document.activeElement !== chanceSlider) chanceSlider.value = stepOfChance(point.chance);
    capitalSlider.setAttribute("aria-valuetext", money(point.capital, 3));
    chanceSlider.setAttribute("aria-valuetext", percent(point.chance, 3));
  }

  const readCapital = () => fromCapital(capitalBox.valueAsNumber);
  const readChance = () => fromChance(Number((chanceBox.valueAsNumber / 100).toPrecision(12)));
  let read = readCapital;
  function listen(control, reader, prepare = () => {}) {
    control.addEventListener("input", () => {
      prepare();
      read = reader;
      read();
    });
  }
  listen(capitalBox, readCapital);
  listen(chanceBox, readChance);
  listen(capitalSlider, readCapital, () => (capitalBox.value = capitalOfStep(capitalSlider.valueAsNumber)));
  listen(chanceSlider, readChance, () => (chanceBox.value = rounded(100 * chanceOfStep(chanceSlider.valueAsNumber))));
  menu.addEventListener("change", () => {
    drawCurve();
    read();
  });

  capitalBox.value = data.capital;
  drawCurve();
  read();
  panel.hidden = false;
})();
