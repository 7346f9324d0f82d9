
/** Show the text beside the pointer and within the window, or hide the tip if there is none. */
function showTip(event, text) {
  const tip = document.querySelector(".tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  const below = event.clientY + 18;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - width - 20))}px`;
  tip.style.top = `${below + height < innerHeight ? below : event.clientY - height - 12}px`;
}

addEventListener("pointermove", (event) => {
  showTip(event, event.target.closest?.("[data-tip]")?.dataset.tip);
});
addEventListener("scroll", (event) => showTip(event, ""), true);

for (const root of document.querySelectorAll(".gantt")) new Gantt(root, showTip);
