// Sliders over stored pictures. The last slider runs fastest through the list of frames.
function addSliders(box) {
  const { sliders, frames, start } = JSON.parse(box.dataset.settings);
  const picture = box.querySelector("img");
  const description = picture.alt;
  let stride = frames.length;

  const controls = sliders.map(({ name, labels }) => {
    stride /= labels.length;
    const row = document.createElement("label");
    const [title, input, shown] = ["code", "input", "output"].map((tag) =>
      row.appendChild(document.createElement(tag)),
    );
    title.textContent = name;
    Object.assign(input, { type: "range", min: 0, max: labels.length - 1 });
    input.value = Math.floor(start / stride) % labels.length;
    input.setAttribute("aria-label", name);
    picture.before(row);
    return { name, labels, input, shown, stride };
  });

  function show() {
    let index = 0;
    const settings = controls.map(({ name, labels, input, shown, stride }) => {
      index += input.valueAsNumber * stride;
      shown.value = labels[input.valueAsNumber];
      input.setAttribute("aria-valuetext", shown.value);
      return `${name} is ${shown.value}`;
    });
    picture.src = frames[index];
    picture.alt = `${description} Here ${settings.join(" and ")}.`;
  }

  // Fetch the frames when the reader first reaches for a slider, so that none is waited for.
  let fetched;
  const fetchAll = () => (fetched ??= frames.map((src) => Object.assign(new Image(), { src })));
  box.addEventListener("pointerenter", fetchAll);
  box.addEventListener("focusin", fetchAll);
  box.addEventListener("input", show);
  show();
}

document.addEventListener("DOMContentLoaded", () =>
  document.querySelectorAll(".sliders").forEach(addSliders),
);
