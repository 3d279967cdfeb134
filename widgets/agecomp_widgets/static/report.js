// Turns each of a report's charts into a plain picture, which survives being pasted into a document.
const SHARPNESS = 2.5; // Enough for print.

async function picture(figure, holder) {
  const [plot] = [...(await Bokeh.embed.embed_item(figure, holder))];
  await plot.ready;
  await new Promise((resolve) => setTimeout(resolve, 200));
  const drawing = new Image();
  drawing.src = URL.createObjectURL(await plot.export("svg", true).to_blob());
  await drawing.decode();
  const canvas = Object.assign(document.createElement("canvas"), {
    width: drawing.width * SHARPNESS,
    height: drawing.height * SHARPNESS,
  });
  canvas.getContext("2d").drawImage(drawing, 0, 0, canvas.width, canvas.height);
  const image = Object.assign(new Image(drawing.width), { src: canvas.toDataURL(), alt: holder.title });
  plot.remove();
  holder.replaceWith(image);
}

function drawCharts(figures) {
  document.querySelectorAll(".chart").forEach((holder, place) => picture(figures[place], holder));
}
