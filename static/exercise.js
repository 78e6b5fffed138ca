// Handing in an answer and asking for hints, beside the editor or a single line of text.

import { post } from "./editor/server.js";

const exercise = document.querySelector(".exercise");
const [feedback, problem] = [".feedback", ".exercise-problem"].map((one) => exercise.querySelector(one));

async function send(data) {
  const reply = await post(exercise.dataset.answerUrl, data);
  problem.hidden = reply.ok;
  problem.textContent = reply.ok ? "" : (reply.message ?? exercise.dataset.offline);
  if (reply.ok) feedback.innerHTML = reply.feedback; // the server has escaped it
  (reply.ok ? feedback : problem).scrollIntoView({ block: "nearest" });
}

exercise.addEventListener("hand-in", ({ detail }) => send({ draft: detail }));

exercise.querySelector(".display-answer")?.addEventListener("submit", (event) => {
  event.preventDefault();
  send({ text: event.target.querySelector("input").value });
});

feedback.addEventListener("click", async ({ target }) => {
  if (!target.dataset.hint) return;
  await send({ hint: Number(target.dataset.hint) });
  (feedback.querySelector("[data-hint]") ?? feedback).focus();
  exercise.querySelectorAll("form.field").forEach((field) => htmx.trigger(field, "edited"));
});
