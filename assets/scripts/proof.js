// Once a pair is on screen, asks whether it is proved, and writes the answer beside its verdicts.
import { byId } from "./dom.js";
import { post } from "./server.js";

/** `isCurrent` tells whether the page still shows the view that `question` asked for. */
export async function showProof(question, isCurrent) {
  if (!byId("proof-basis")) return;
  // The grid's verdicts stay if there is no answer.
  const answer = await post("api/proof", JSON.stringify(question), { wanted: isCurrent }).catch(() => null);
  if (!isCurrent()) return;
  const { set_props: setProps } = window.dash_clientside;
  for (const [id, children] of Object.entries(answer?.regions ?? {})) setProps(id, { children });
  setProps("proof-basis", { "aria-busy": "false" });
}
