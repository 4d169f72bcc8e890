// Buttons that save a table or a figure. A figure is saved for white paper, whatever the theme.
const TABLE_FORMATS = { tex: "LaTeX", md: "Markdown", csv: "CSV" };
const PNG_PIXELS_PER_CSS_PIXEL = 300 / 96;

const fileStem = (...parts) => parts.join(" ").match(/[\p{L}\p{N}]+(-[\p{L}\p{N}]+)*/gu).join("_");

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

function tableButtons(table) {
  return Object.entries(TABLE_FORMATS).filter(([suffix]) => suffix in data.tables[table]).map(([suffix, label]) => {
    const name = `${table}.${suffix}`;
    const click = () => save(name, data.tables[table][suffix]);
    return html("button", { click, title: `Save ${name}`, "data-table": table, "data-suffix": suffix }, label);
  });
}

// `figure` returns the file's stem and its SVG text, and is called on the press.
function figureButtons(figure) {
  const button = (suffix, convert) => {
    const click = async () => {
      const [stem, text] = figure();
      save(`${stem}.${suffix}`, await convert(text));
    };
    return html("button", { click, title: `Save the figure as ${suffix.toUpperCase()}`, "data-suffix": suffix }, suffix.toUpperCase());
  };
  return [button("svg", (text) => text), button("png", asPng)];
}

const saveButtons = (...buttons) => html("span", { class: "save" }, "Save ", buttons);

// Each colour is `var(--name, light)`, and a drawing program may know only the light one.
const asSvgText = (drawing) => new XMLSerializer().serializeToString(drawing).replace(/="var\(--[\w-]+, (#\w+)\)"/g, '="$1"');

async function asPng(svgText) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(svgText)}` });
  await image.decode();
  const [width, height] = [image.naturalWidth, image.naturalHeight].map((size) => Math.round(size * PNG_PIXELS_PER_CSS_PIXEL));
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
