// What the portal's pages do in the browser: uploads, progress, small curves and the editor's marks.
// Text only ever goes in as text.
"use strict";

(() => {
  const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
  const dataIn = (node) => JSON.parse(node.querySelector("script").textContent);
  const MOST_FILES = 2000;

  function followJob(box) {
    const began = Date.now();
    async function ask() {
      try {
        const answer = await fetch(box.dataset.job, { headers: { Accept: "application/json" }, redirect: "manual" });
        if (answer.status < 500) {
          const state = answer.ok ? await answer.json() : { finished: true };
          if (state.finished) return location.replace(location.pathname + location.search);
          box.querySelector("progress").value = state.percent;
          const label = box.querySelector("label");
          if (label.textContent !== state.step) label.textContent = state.step;
        }
      } catch {
        // The portal is restarting, and will take the job up again.
      }
      setTimeout(ask, Date.now() - began < 20000 ? 300 : 2000);
    }
    setTimeout(ask, 300);
  }

  // A dropped folder is read a batch of entries at a time.
  async function filesIn(entry) {
    if (entry.isFile) return [[await new Promise((got, failed) => entry.file(got, failed)), entry.fullPath.slice(1)]];
    const [reader, found] = [entry.createReader(), []];
    for (let batch; (batch = await new Promise((got, failed) => reader.readEntries(got, failed))).length; ) {
      for (const inner of batch) found.push(...(await filesIn(inner)));
    }
    return found;
  }

  function takeUploads(form) {
    const [progress, complaint] = [form.querySelector(".progress"), form.querySelector("[role=alert]")];
    function fail(text) {
      [progress.hidden, complaint.hidden, complaint.textContent] = [true, false, text];
      form.reset();
    }
    function send(files) {
      if (!files.length || !progress.hidden) return;
      const size = files.reduce((sum, [file]) => sum + file.size, 0);
      if (size > Number(form.dataset.limit) || files.length > MOST_FILES) return fail(form.dataset.tooLarge);
      const [body, request] = [new FormData(), new XMLHttpRequest()];
      body.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
      for (const [file, path] of files) {
        body.append("files", file);
        body.append("paths", path);
      }
      request.open("POST", location.pathname);
      request.setRequestHeader("Accept", "application/json");
      request.responseType = "json";
      request.upload.onprogress = ({ loaded, total }) => (progress.querySelector("progress").value = loaded / total);
      request.onloadend = () =>
        request.response?.next ? location.assign(request.response.next) : fail(request.response?.error ?? form.dataset.failed);
      [progress.hidden, complaint.hidden] = [false, true];
      request.send(body);
    }
    const named = (files) => [...files].map((file) => [file, file.webkitRelativePath || file.name]);
    form.addEventListener("change", ({ target }) => send(named(target.files)));
    // The whole page takes the drop, since a miss would make the browser open the file.
    addEventListener("dragover", (event) => (event.preventDefault(), form.classList.add("over")));
    addEventListener("dragleave", () => form.classList.remove("over"));
    addEventListener("drop", async (event) => {
      event.preventDefault();
      form.classList.remove("over");
      const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
      try {
        send(entries.length ? (await Promise.all(entries.map(filesIn))).flat() : named(event.dataTransfer.files));
      } catch {
        fail(form.dataset.failed);
      }
    });
  }

  function showCurves(form) {
    const columns = new Map(dataIn(form).map((column) => [column.name, column]));
    const numbers = new Intl.NumberFormat(document.documentElement.lang, { maximumSignificantDigits: 3 });
    const offer = (select) => {
      if (select.dataset.filled) return;
      select.dataset.filled = "yes";
      for (const { name, unit } of columns.values()) select.add(new Option(unit ? `${name} [${unit}]` : name, `:${name}`));
    };
    const draw = (select) => {
      const column = columns.get(select.value === "=" ? select.dataset.column : select.value.slice(1));
      const figure = select.closest(".signal").querySelector("figure");
      figure.querySelector("polyline").setAttribute("points", column?.curve ?? "");
      const range = column?.range?.map((x) => numbers.format(x)).join(" … ");
      figure.lastChild.textContent = column ? `${range ?? "–"} ${column.unit}` : "";
    };
    for (const select of form.querySelectorAll("select")) {
      draw(select);
      select.addEventListener("change", () => draw(select));
      // With very many columns, filling every list at once would take seconds.
      if (columns.size < 200) offer(select);
      else for (const kind of ["focus", "pointerdown"]) select.addEventListener(kind, () => offer(select));
    }
  }

  function markText(editor) {
    const [backdrop, text] = [editor.querySelector(".backdrop"), editor.querySelector("textarea")];
    const checked = text.value.split("\n");
    const marks = new Map(dataIn(editor).reverse().map(([line, ...rest]) => [line, rest]));
    const part = (tag, className, ...content) => {
      const node = Object.assign(document.createElement(tag), { className });
      node.append(...content);
      return node;
    };
    function line(content, n) {
      // A message is about the line as it was checked.
      if (!marks.has(n + 1) || content !== checked[n]) return part("div", "");
      const [column, length, level, message] = marks.get(n + 1);
      const letters = [...content];
      const [before, marked, after] = [[0, column - 1], [column - 1, column - 1 + length], [column - 1 + length]].map(
        (ends) => letters.slice(...ends).join(""),
      );
      return part("div", "", before, part("mark", level, marked || " "), after, part("i", "", message));
    }
    const draw = () => backdrop.replaceChildren(...text.value.split("\n").map(line));
    const follow = () => (backdrop.style.transform = `translate(${-text.scrollLeft}px, ${-text.scrollTop}px)`);
    text.addEventListener("input", draw);
    text.addEventListener("scroll", follow);
    draw();
    if (marks.size) text.scrollTop = (Math.min(...marks.keys()) - 4) * parseFloat(getComputedStyle(text).lineHeight);
  }

  // On a phone a menu is wider than the screen.
  each("nav [aria-current=page]", (tab) => (tab.parentNode.scrollLeft = tab.offsetLeft - innerWidth / 3));
  each("[data-job]", followJob);
  each("form.drop", takeUploads);
  each("form#signals", showCurves);
  each(".editor", markText);
  each("[data-select]", (input) => input.addEventListener("focus", () => input.select()));
  each("[data-ask]", (form) => form.addEventListener("submit", (event) => confirm(form.dataset.ask) || event.preventDefault()));
  each("[aria-invalid=true]", (field, n) => n || field.focus());
})();
