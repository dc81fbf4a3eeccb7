// Drawing a view. Text reaches the document only through textContent; the one
// piece of markup is the picture, which is parsed as XML.

import { say } from "./words.js";

export const $ = (id) => document.getElementById(id);

export function element(tag, text, ...children) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.append(...children);
  return node;
}

// button returns a button that explorer.js knows by its id.
const button = (id, text, ...children) => Object.assign(element("button", text, ...children), { id, type: "button" });

export const parsePicture = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;

export const isLanding = (view) => view.lesson === "" && view.last === 0;

// lessonURL returns the address of a lesson's first step, in the present language.
export function lessonURL(name) {
  return `#${new URLSearchParams({ lesson: name, lang: document.documentElement.lang.slice(0, 2) })}`;
}

export function render(view) {
  const focused = document.activeElement.id;
  document.body.className = isLanding(view) ? "landing" : "";
  $("welcome").hidden = !isLanding(view);
  $("stage").hidden = isLanding(view);
  renderLessons(view);
  renderSteps(view);
  renderKeys(view);
  renderLimits(view);
  renderTools(view);
  // Lists are rebuilt, which must not cost a keyboard user their place.
  if (focused) $(focused)?.focus({ preventScroll: true });
}

function renderLessons(view) {
  const lessons = [{ name: "", title: say("Your own keyspace") }, ...view.lessons];
  if ($("lessons").options[0]?.text !== lessons[0].title) {
    $("lessons").replaceChildren(...lessons.map((l, i) => new Option(i ? `${i}. ${l.title}` : l.title, l.name)));
    $("cards").replaceChildren(...view.lessons.map((l, i) => element("li", "",
      Object.assign(element("a", "", element("b", `${i + 1}. ${l.title}`), element("span", l.about)), { href: lessonURL(l.name) }))));
  }
  $("lessons").value = view.lesson;

  const place = view.lessons.findIndex((l) => l.name === view.lesson);
  const [lesson, next] = place < 0 ? [] : view.lessons.slice(place);
  $("links").hidden = !lesson;
  $("following").hidden = !next;
  $("next-lesson").hidden = !next || view.step < view.total;
  if (lesson) [$("script").href, $("source").href] = [lesson.script, lesson.source];
  if (next) {
    $("following").href = $("next-lesson").href = lessonURL(next.name);
    $("next-lesson").textContent = say("Next: {0}", next.title);
  }
}

function renderSteps(view) {
  const items = view.steps.map((step) => {
    const reply = element("pre", step.reply);
    reply.classList.toggle("failed", step.failed);
    const item = element("li", "", ...(step.setup ?? []).map((line) => element("div", line)),
      button(`step-${step.number}`, step.line), reply, element("p", step.doubt));
    if (step.number === view.step) item.ariaCurrent = "step";
    return item;
  });
  $("steps").replaceChildren(...items);
  const current = items.find((item) => item.ariaCurrent);
  if (current) $("steps").scrollTop = current.offsetTop - ($("steps").clientHeight - current.offsetHeight) / 2;

  const step = view.steps.find((s) => s.number === view.step);
  $("comment").textContent = view.comment;
  $("command").textContent = step?.line ?? "";
  // A long reply is left to the list of steps.
  $("answer").textContent = step?.reply.match(/^.{0,90}$/)?.[0] ?? "";
  $("answer").classList.toggle("failed", Boolean(step?.failed));
  $("note").textContent = step?.note ?? "";
  $("doubt").textContent = step?.doubt ?? "";
  $("position").textContent = view.total ? say("Step {0} of {1}", view.step, view.total) : "";
  // All the sentences are laid over each other, so that the picture stays put as they change.
  $("sentences").replaceChildren(...view.frames.filter((f) => f.sentence).map((f) => element("p", f.sentence)));
}

function renderKeys(view) {
  $("keys").replaceChildren(...view.keys.map((key) => {
    const choose = button(`key-${key.id}`, "", element("b", key.name), element("span", key.kind));
    choose.ariaPressed = String(key.id === view.key);
    return element("li", "", choose);
  }));
  $("more-keys").textContent = view.moreKeys ? say("{0} more. EXPLAIN shows any key by name.", view.moreKeys)
    : view.keys.length ? "" : say("No keys.");
}

// The fields are kept while they are the same ones, so that one can be held down.
function renderLimits({ limits }) {
  if (!limits.every(({ name }) => $(name))) {
    $("limits").replaceChildren(...limits.map(({ name }) =>
      element("label", name, Object.assign(document.createElement("input"), { id: name, type: "number" }))));
  }
  for (const { name, value } of limits) $(name).value = value;
}

const aspectNames = { structure: "Structure", object: "Redis's object", marrow: "Marrow's own layout", bits: "Bits", sizes: "Entry sizes" };

function renderTools(view) {
  $("aspects").replaceChildren(...(view.aspects ?? []).map((name) =>
    Object.assign(button(`aspect-${name}`, say(aspectNames[name])), { ariaPressed: String(name === view.aspect) })));
  $("facts").replaceChildren(...(view.facts ?? []).flatMap((f) => [element("dt", f.name), element("dd", f.text)]));
  $("rehash").hidden = !view.hasTable;
  $("rehash").ariaDisabled = String(!view.canRehash);
  $("download").hidden = !view.frames.length;
  $("window").hidden = !view.canWindow;
  $("searching").hidden = !view.canSearch;
  $("scoring").hidden = !view.hasScores;
  $("opening").hidden = !view.hasNodes;
  $("from").value = view.from;
  $("search").value = view.search;
}

// renderFrame shows one of a view's frames, counted from 0.
export function renderFrame(view, frame) {
  const count = view.frames.length;
  $("film").hidden = count < 2;
  Object.assign($("frame"), { max: count, value: frame + 1 });
  $("frame-number").textContent = `${frame + 1}/${count}`;
  [...$("sentences").children].forEach((p, i) => p.classList.toggle("shown", i === frame));
  $("back").ariaDisabled = String(view.step <= view.first && frame === 0);
  $("forward").ariaDisabled = String(view.step >= view.total && frame >= count - 1);
  if (count === 0) return $("picture").replaceChildren();
  const svg = parsePicture(view.frames[frame].svg);
  $("picture").replaceChildren(svg);
  svg.style.width = `${Math.floor(svg.width.baseVal.value * scaleFor(view))}px`;
}

// pictureWidth returns where a picture's rows should wrap, in its own pixels. On
// a big screen that leaves room to enlarge it, so that it can be projected.
export function pictureWidth() {
  const room = innerWidth > 800 ? innerWidth - $("console").offsetWidth - 60 : document.documentElement.clientWidth - 28;
  return Math.round(Math.max(Math.min(room, 640), Math.min(room / 1.25, 1000)));
}

// scaleFor returns the one scale at which the subject of each frame fills the
// screen. It goes below full size for the width, but hardly for the height.
function scaleFor(view) {
  const largest = (attribute) => Math.max(...view.frames.map((f) => f.svg.match(` ${attribute}="(\\d+)"`)[1]));
  const top = $("picture").getBoundingClientRect().top + $("stage").scrollTop + scrollY;
  const byHeight = Math.max((innerHeight - top - 4) / largest("data-subject"), innerWidth > 800 ? 0.9 : 1);
  return Math.min($("picture").clientWidth / largest("width"), byHeight, Math.max(1.6, innerWidth / 900));
}
