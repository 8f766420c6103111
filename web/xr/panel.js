// The overlay's settings: placing the world, stereo, and the measurements that matter most.
import { LIMITS } from "./choices.js";
import { element } from "./dom.js";

/**
 * @typedef {object} Subject
 * @property {import("../types.js").Tracking} tracking
 * @property {import("./choices.js").Choices} choices
 * @property {() => string} stereo
 * @property {(metres: number) => unknown} setDiagonal
 * @property {(typed: string) => unknown} setCurve
 */

const INCH = 0.0254;

const BASES = { fit: "Fitted to the screen", life: "Life size", room: "The room's coordinates" };

const STEREO = {
  off: "Off",
  anaglyph: "Red and cyan glasses",
  "side-by-side": "Side by side",
  "top-bottom": "Top and bottom",
  rows: "Alternate rows",
  left: "Left eye only",
  right: "Right eye only",
  headset: "Phone in a viewer",
};

const metres = (/** @type {number} */ value) => `${value.toFixed(2)} m`;

/** @type {[keyof typeof LIMITS, string, number, (value: number) => string][]} Each with its label and its step. */
const SLIDERS = [
  ["x", "Right", 0.05, metres],
  ["y", "Up", 0.05, metres],
  ["z", "Nearer", 0.05, metres],
  ["turn", "Turn", 1, (value) => `${value}°`],
  ["doublings", "Scale", 0.05, (value) => `× ${(2 ** value).toPrecision(2)}`],
  ["floor", "Floor", 0.01, metres],
];

const STATUS = {
  starting: "The tracker is starting.",
  searching: "No face yet, so the view follows the pointer.",
  tracking: "Tracking.",
  lost: "You are out of the tracker's sight.",
  error: "Nothing is tracked, so the view follows the pointer.",
};

/** @type {(text: string, ...controls: Node[]) => HTMLLabelElement} */
const labelled = (text, ...controls) => element("label", {}, element("span", {}, text), ...controls);

/**
 * @param {Record<string, string>} titles By value.
 * @param {(value: string) => void} choose
 */
function menu(titles, choose) {
  const select = element("select", {}, ...Object.entries(titles).map(([value, title]) => new Option(title, value)));
  select.onchange = () => choose(select.value);
  return select;
}

/**
 * Says in `outcome` what has come of `work`.
 * @param {HTMLElement} outcome
 * @param {Promise<string>} work
 */
async function tell(outcome, work) {
  [outcome.className, outcome.textContent] = ["", "One moment…"];
  outcome.textContent = await work.catch((error) => ((outcome.className = "failed"), error.message));
}

/**
 * A number to type, and what came of it.
 * @param {string} text
 * @param {string} unit
 * @param {(value: number) => Promise<string>} measure
 */
function measurement(text, unit, measure) {
  const input = element("input", { type: "number", step: "any", min: "0", required: true });
  const [outcome, use] = [element("p", { role: "status" }), element("button", { ariaLabel: `Use this ${text.toLowerCase()}` }, "Use")];
  const form = element("form", {}, labelled(text, input, new Text(unit)), use);
  form.onsubmit = (event) => {
    event.preventDefault();
    tell(outcome, measure(input.valueAsNumber));
  };
  return { input, parts: [form, outcome] };
}

/** @param {Subject} subject */
export function settingsPanel({ tracking, choices, stereo, setDiagonal, setCurve }) {
  const basis = menu(BASES, (value) => choices.setBasis(value));
  const mode = menu(STEREO, (value) => choices.setStereo(value));
  const screens = menu({}, (value) => choices.setScreen(value));
  const sliders = SLIDERS.map(([name, text, step, format]) => {
    const input = element("input", { type: "range", min: `${-LIMITS[name]}`, max: `${LIMITS[name]}`, step: `${step}`, ariaLabel: text });
    const output = element("output", { ariaHidden: "true" });
    input.oninput = () => choices.adjust({ [name]: input.valueAsNumber });
    return { name, format, input, output, row: labelled(text, input, output) };
  });
  const diagonal = measurement("Diagonal", "inches", async (inches) => {
    await setDiagonal(inches * INCH);
    return "The screen's size is kept.";
  });
  const curve = measurement("Curve", "R", async (millimetres) => {
    await setCurve(`${millimetres}R`);
    return millimetres ? "The screen's curve is kept." : "The screen is flat.";
  });
  const distance = measurement("Distance", "cm", async (centimetres) => {
    await tracking.calibrateDistance(centimetres / 100);
    return "The distance is kept.";
  });
  const [rig, rigOutcome] = [element("input", { type: "file", accept: ".json,.xml" }), element("p", { role: "status" })];
  rig.onchange = () => {
    const file = rig.files?.[0];
    if (file) tell(rigOutcome, tracking.loadRig(file).then(() => (refresh(), `${file.name} is in use.`)));
    rig.value = "";
  };
  const [status, screenRow] = [element("p"), labelled("Screen", screens)];
  const retry = element("button", { onclick: () => tracking.startCamera() }, "Start camera");

  const section = element(
    "section",
    { hidden: true, ariaLabel: "Settings" },
    element("h2", {}, "World"),
    labelled("Placement", basis),
    ...sliders.map(({ row }) => row),
    element("button", { onclick: () => choices.adjust(null) }, "Reset the world"),
    element("h2", {}, "View"),
    labelled("Stereo", mode),
    screenRow,
    status,
    retry,
    element("h2", {}, "Measure"),
    element("p", {}, "The screen from corner to corner, its curve (as in 1500R, or 0), and from your eyes to the camera while you hold still."),
    ...diagonal.parts,
    ...curve.parts,
    ...distance.parts,
    labelled("Rig file", rig),
    rigOutcome,
  );

  const showPlacement = () => {
    const adjustment = choices.adjustment();
    basis.value = choices.basis();
    for (const { name, format, input, output } of sliders) {
      input.valueAsNumber = adjustment[name];
      output.value = input.ariaValueText = format(adjustment[name]);
    }
  };
  const showStatus = () => {
    const now = tracking.state().status;
    [status.textContent, retry.hidden] = [STATUS[now], now !== "error"];
  };
  choices.addEventListener("place", showPlacement);
  choices.addEventListener("attributes", () => (mode.value = choices.attributes().stereo ?? mode.value));
  tracking.addEventListener("status", showStatus);

  const refresh = () => {
    const [{ screen }, all] = [tracking.state(), tracking.rig().screens];
    const [names, radius] = [all.map(({ name }) => name), all.find(({ name }) => name === screen.name)?.radius];
    screens.replaceChildren(...names.map((name) => new Option(name, name)));
    [mode.value, screens.value, screenRow.hidden] = [stereo(), screen.name, names.length < 2];
    const [chord, height] = [screen.lowerRight, screen.upperLeft].map((end) => Math.hypot(...end.map((at, axis) => at - screen.lowerLeft[axis])));
    const width = radius ? 2 * radius * Math.asin(Math.min(chord / radius / 2, 1)) : chord;
    diagonal.input.placeholder = (Math.hypot(width, height) / INCH).toFixed(1);
    curve.input.placeholder = (1000 * (radius ?? 0)).toFixed();
    showPlacement();
    showStatus();
  };
  return { section, refresh };
}
