// The page holds no model of its own. Every action is a request, and every
// answer is the whole view. Text reaches the document only through textContent;
// the one piece of markup is the picture, which is parsed as XML.

const $ = (id) => document.getElementById(id);

let view = null;
let pending = 0;
let queue = Promise.resolve();

// enqueue runs requests one at a time, so that quick keys act in order, each
// on the view that the one before left.
function enqueue(request) {
  pending++;
  document.body.ariaBusy = "true";
  queue = queue.then(async () => {
    try {
      const response = await request();
      if (response && !response.ok) throw new Error(await response.text());
      if (response) render(await response.json());
      $("problem").hidden = true;
    } catch (error) {
      $("problem").textContent = error instanceof TypeError
        ? "The explorer does not answer. Is marrow explore still running?"
        : error.message;
      $("problem").hidden = false;
    }
    document.body.ariaBusy = String(--pending > 0);
  });
}

const post = (action, body = {}) => fetch(`api/${action}`, { method: "POST", body: JSON.stringify(body) });
const look = (query = {}) => fetch(`api/view?${new URLSearchParams(query)}`);
const run = (line) => enqueue(() => post("run", { line }));

function element(tag, text, ...children) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.append(...children);
  return node;
}

function button(id, text, request, ...children) {
  const node = element("button", text, ...children);
  node.id = id;
  node.onclick = () => enqueue(request);
  return node;
}

function render(next) {
  view = next;
  const focused = document.activeElement.id;
  renderLessons();
  renderSteps();
  renderKeys();
  renderLimits();
  renderPicture();
  // Lists are rebuilt, which must not cost a keyboard user their place.
  if (focused) $(focused)?.focus({ preventScroll: true });
}

function renderLessons() {
  const lessons = [{ name: "", title: "None: your own keyspace" }, ...view.lessons];
  if ($("lessons").length === 0) $("lessons").append(...lessons.map((l) => new Option(l.title, l.name)));
  $("lessons").value = view.lesson;
  $("story").classList.toggle("lesson", view.lesson !== "");
}

function renderSteps() {
  const items = view.steps.map((step) => {
    const reply = element("pre", step.reply);
    reply.classList.toggle("failed", step.failed);
    const item = element("li", "", button(`step-${step.number}`, step.line, () => look({ step: step.number })), reply);
    if (step.number === view.step) item.ariaCurrent = "step";
    return item;
  });
  $("steps").replaceChildren(...items);
  const current = items.find((item) => item.ariaCurrent);
  if (current) $("steps").scrollTop = current.offsetTop - ($("steps").clientHeight - current.offsetHeight) / 2;

  const step = view.steps.find((s) => s.number === view.step);
  $("comment").textContent = view.comment;
  $("command").textContent = step?.line ?? "";
  $("note").textContent = step?.note ?? "";
  $("position").textContent = view.total ? `Step ${view.step} of ${view.total}` : "";
  $("back").ariaDisabled = String(view.step <= view.first);
  $("forward").ariaDisabled = String(view.step >= view.total);
}

function renderKeys() {
  $("keys").replaceChildren(...view.keys.map((key) => {
    const choose = button(`key-${key.id}`, "", () => look({ step: view.step, key: key.id }),
      element("b", key.name), element("span", key.kind));
    choose.ariaPressed = String(key.id === view.key);
    return element("li", "", choose);
  }));
  $("more-keys").textContent = view.moreKeys ? `${view.moreKeys} more. EXPLAIN shows any key by name.`
    : view.keys.length ? "" : "No keys.";
}

// The fields are kept while they are the same ones, so that one can be held down.
function renderLimits() {
  if (!view.limits.every(({ name }) => $(name))) {
    $("limits").replaceChildren(...view.limits.map(({ name }) => {
      const input = Object.assign(document.createElement("input"), { id: name, type: "number" });
      input.onchange = () => input.value && run(`LIMITS ${name} ${input.value}`);
      return element("label", name, input);
    }));
  }
  for (const { name, value } of view.limits) $(name).value = value;
}

function renderPicture() {
  const svg = view.svg && new DOMParser().parseFromString(view.svg, "image/svg+xml").documentElement;
  $("picture").replaceChildren(...(svg ? [svg] : []));
  $("facts").replaceChildren(...(view.facts ?? []).flatMap((f) => [element("dt", f.name), element("dd", f.text)]));
  $("rehash").hidden = !view.hasTable;
  $("rehash").ariaDisabled = String(!view.canRehash);
  $("window").hidden = !view.canWindow;
  $("searching").hidden = !view.canSearch;
  $("from").value = view.from;
  $("search").value = view.search;
}

function back() {
  enqueue(() => view.step > view.first && look({ step: view.step - 1 }));
}

// forward shows the next step, and runs it first if it is a lesson's.
function forward() {
  enqueue(() => view.step < view.last ? look({ step: view.step + 1 }) : view.step < view.total && post("next"));
}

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

// Page Up and Page Down are also what a presenter's clicker sends.
document.onkeydown = (event) => {
  const move = { PageUp: back, PageDown: forward }[event.key];
  if (!move || event.isComposing || event.ctrlKey) return;
  event.preventDefault();
  move();
};

$("window").onsubmit = (event) => {
  event.preventDefault();
  const [from, search] = [$("from").value, $("search").value];
  enqueue(() => look({ key: view.key, from, search }));
};

$("lessons").onchange = () => {
  const name = $("lessons").value;
  enqueue(() => post("lesson", { name }));
};

$("file").onchange = () => {
  const [file] = $("file").files;
  if (file) enqueue(() => fetch(`api/open?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file }));
  $("file").value = "";
};

$("open").onclick = () => $("file").click();
$("back").onclick = back;
$("forward").onclick = forward;
$("rehash").onclick = () => enqueue(() => view.canRehash && post("rehash", { key: view.key }));
$("default-limits").onclick = () => run("LIMITS default");
$("redis30-limits").onclick = () => run("LIMITS redis30");

enqueue(look);
