import { messageOf, request, urlOf } from "./api.js";
import { header } from "./panels/header.js";
import { HeatMapPanel } from "./panels/heat-map.js";
import { MobilityMapPanel } from "./panels/mobility-map.js";
import { scanTable } from "./panels/scan-table.js";
import { SpectrumPanel } from "./panels/spectrum.js";
import { chromatogramPanel, libraryPanel, overviewPanel, xicPanel } from "./panels/traces.js";
import { chosenRun, inputs, isLoading, shared } from "./runs.js";
import * as state from "./state.js";

const POLL_MILLISECONDS = 150;

const showHeader = header();
const overview = overviewPanel();
const spectrum = new SpectrumPanel();
const map = new HeatMapPanel((time) => overview.traces.spectrumAt(time));
const mobilityMap = new MobilityMapPanel();
const others = [xicPanel(), libraryPanel(), chromatogramPanel(), scanTable()];
/** @type {string | null} */
let failure = null;

state.onChange(() => {
  const run = chosenRun();
  const cursor = shared.cursor;
  showHeader(run, failure);
  // The TIC chooses the first spectrum, and the spectrum puts the cursor on every time axis.
  overview.update(run);
  spectrum.update(run);
  if (shared.cursor !== cursor) overview.update(run);
  for (const update of others) update(run);
  mobilityMap.update(run);
  // Last, since its request depends on the room that the others leave.
  map.update(run);
});

async function followInputs() {
  try {
    Object.assign(inputs, await request(urlOf("summary")));
    const waiting = inputs.files.some(isLoading) || (inputs.library && isLoading(inputs.library));
    if (waiting) setTimeout(followInputs, POLL_MILLISECONDS);
  } catch (error) {
    failure = messageOf(error);
  }
  state.redraw();
}

state.redraw();
void followInputs();
