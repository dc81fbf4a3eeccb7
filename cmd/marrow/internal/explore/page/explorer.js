// The page holds no model of its own. Every action is a request, and every
// answer is the whole view, with the frames of its step.

import { ask } from "./backend.js";
import { $, element, isLanding, parsePicture, pictureWidth, render, renderFrame } from "./render.js";
import { say, speak } from "./words.js";

let view = null;
let chosen = {}; // the query that gave the view
let frame = 0;
let language = ""; // until the user or the address names one
let player = 0;

let pending = 0;
let queue = Promise.resolve();

// enqueue does things one at a time, so that quick keys act in order, each on
// the view that the one before left.
function enqueue(action) {
  pending++;
  document.body.ariaBusy = "true";
  queue = queue.then(async () => {
    try {
      await action();
      $("problem").hidden = true;
    } catch (error) {
      $("problem").textContent = error.message;
      $("problem").hidden = false;
      $("loading").hidden = true;
    }
    document.body.ariaBusy = String(--pending > 0);
  });
}

const queryFor = (choice) => new URLSearchParams({ lesson: view?.lesson ?? "", lang: language, width: pictureWidth(), ...choice });

// request shows the answer to a request, at a frame: by default the last.
async function request(name, choice = {}, body = undefined, at = Infinity) {
  stop();
  view = await ask(name, queryFor(choice), body);
  const { part, lesson, name: _, ...kept } = choice;
  chosen = { ...kept, step: view.step };
  speak(view.language);
  $("loading").hidden = true;
  render(view);
  stop();
  $("stage").scrollTop = 0;
  showFrame(at);
  if (isLanding(view)) await showSample();
}

const look = (choice, at) => request("view", choice, undefined, at);
const act = (name, body = {}, at = Infinity) => request(name, {}, JSON.stringify(body), at);
const run = (line) => enqueue(() => act("run", { line }));
const redraw = () => view && look(chosen, frame);

async function showSample() {
  const { svg } = await ask("view", queryFor({ lesson: "skiplist", part: 2 }));
  $("sample").replaceChildren(parsePicture(svg));
}

// showFrame also keeps the address up to date, so that it leads back here.
function showFrame(n) {
  frame = Math.max(0, Math.min(n, view.frames.length - 1));
  renderFrame(view, frame);
  const place = { lesson: view.lesson, step: view.lesson ? view.part : view.step, frame: frame && frame + 1, view: chosen.view, lang: language };
  history.replaceState(null, "", `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value))}`);
}

// follow goes where an address says.
function follow(address) {
  const place = new URLSearchParams(address.slice(1));
  language = place.get("lang") ?? language;
  speak(language);
  const lesson = place.get("lesson") ?? "";
  const step = lesson ? { part: place.get("step") ?? 1 } : { step: place.get("step") ?? "" };
  enqueue(async () => {
    try {
      await look({ lesson, ...step, view: place.get("view") ?? "" }, (parseInt(place.get("frame")) || 1) - 1);
    } catch (error) {
      // A wrong address must still leave a page to work with.
      if (!view) await look({ lang: language = "" });
      throw error;
    }
    scrollTo(0, 0);
  });
}

const back = () => enqueue(() => {
  stop();
  return frame > 0 ? showFrame(frame - 1) : view.step > view.first && look({ step: view.step - 1 });
});

// forward shows the next frame, or else the next step, which it runs first if it is a lesson's.
const forward = () => enqueue(() => {
  stop();
  if (frame < view.frames.length - 1) return showFrame(frame + 1);
  return view.step < view.last ? look({ step: view.step + 1 }, 0) : view.step < view.total && act("next", {}, 0);
});

function stop() {
  clearInterval(player);
  player = 0;
  $("play").textContent = say("Play");
}

$("play").onclick = () => {
  if (player) return stop();
  if (frame === view.frames.length - 1) showFrame(0);
  $("play").textContent = say("Pause");
  player = setInterval(() => {
    showFrame(frame + 1);
    if (frame === view.frames.length - 1) stop();
  }, 2000);
};

$("frame").oninput = () => {
  stop();
  showFrame($("frame").value - 1);
};

const typed = [];
let recalled = 0;

$("prompt").onsubmit = (event) => {
  event.preventDefault();
  const line = $("line").value;
  if (!line.trim()) return forward();
  recalled = typed.push(line);
  $("line").value = "";
  run(line);
};

$("line").onkeydown = (event) => {
  const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!direction || event.isComposing) return;
  event.preventDefault();
  recalled = Math.max(0, Math.min(typed.length, recalled + direction));
  $("line").value = typed[recalled] ?? "";
};

// A text field would join pasted lines into one command.
$("line").onpaste = (event) => {
  const lines = event.clipboardData.getData("text").trim().split(/\r\n?|\n/);
  if (lines.length === 1) return;
  event.preventDefault();
  run(lines.join("\n"));
};

// Page Up and Page Down are also what a presenter's clicker sends. The arrows
// belong to a field while it has any use for them.
document.onkeydown = (event) => {
  const arrows = event.target.value && event.target.matches("input, select") ? {} : { ArrowLeft: back, ArrowRight: forward };
  const move = { PageUp: back, PageDown: forward, ...arrows }[event.key];
  if (!move || event.isComposing || event.ctrlKey || event.altKey || event.metaKey || $("glossary").open || !view || isLanding(view)) return;
  event.preventDefault();
  move();
};

// The buttons in the lists come and go with each view.
document.onclick = (event) => {
  const [, kind, name] = event.target.closest("button")?.id.match(/^(step|key|aspect)-(\w+)$/) ?? [];
  if (kind === "step") enqueue(() => look({ step: name }, 0));
  if (kind === "key") enqueue(() => look({ step: view.step, key: name }));
  if (kind === "aspect") enqueue(() => look({ ...chosen, view: name }));
};

$("window").onsubmit = (event) => {
  event.preventDefault();
  const fields = ["from", "node", "search", "score"].filter((id) => !$(id).closest("[hidden]")).map((id) => [id, $(id).value]);
  enqueue(() => look({ key: view.key, view: view.aspect, ...Object.fromEntries(fields) }));
};

$("search").oninput = () => $("score").value = "";
$("limits").onchange = ({ target }) => target.value && run(`LIMITS ${target.id} ${target.value}`);

$("lessons").onchange = () => {
  const name = $("lessons").value;
  history.pushState(null, "", location.hash); // so that the browser's Back returns here
  enqueue(() => act("lesson", { name }, 0));
};

$("language").onclick = () => {
  language = $("language").lang.slice(0, 2);
  speak(language);
  enqueue(redraw);
};

$("file").onchange = () => {
  const [file] = $("file").files;
  if (file) enqueue(() => request("open", { name: file.name }, file));
  $("file").value = "";
};

$("download").onclick = () => enqueue(async () => {
  const { frames } = await ask("view", queryFor({ ...chosen, standalone: "", width: "" }));
  const href = URL.createObjectURL(new Blob([frames[frame].svg], { type: "image/svg+xml" }));
  Object.assign(element("a", ""), { href, download: `${view.lesson || "marrow"}-${view.step}-${frame + 1}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

$("define").onclick = () => enqueue(async () => {
  const { glossary } = await ask("view", queryFor({ glossary: "", key: 0 }));
  $("terms").replaceChildren(...glossary.flatMap(([name, meaning]) => [element("dt", name), element("dd", meaning)]));
  $("glossary").showModal();
});

$("open").onclick = () => $("file").click();
$("back").onclick = back;
$("forward").onclick = forward;
$("rehash").onclick = () => enqueue(() => view.canRehash && act("rehash", { key: view.key }));
for (const name of ["default", "redis30", "redis8"]) $(`${name}-limits`).onclick = () => run(`LIMITS ${name}`);

// A phone's keyboard changes only the height, which is no reason to draw again.
let drawnWidth = innerWidth;
let resizing = 0;
onresize = () => {
  if (view && innerWidth === drawnWidth) return renderFrame(view, frame);
  drawnWidth = innerWidth;
  clearTimeout(resizing);
  resizing = setTimeout(() => enqueue(redraw), 100);
};

onhashchange = (event) => follow(new URL(event.newURL).hash);

if (/^zh/i.test(navigator.language)) language = "zh";
follow(location.hash);
queue.then(() => innerWidth > 800 && $("line").focus({ preventScroll: true }));
