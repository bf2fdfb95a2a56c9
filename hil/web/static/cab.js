// The DMI alone, for a tablet as the cab display. Of a record, it shows what the bench page does.

import { chosenTrain, Connection, isReadOnly } from "./connection.js";
import { Dmi } from "./dmi/dmi.js";
import { byId } from "./dom.js";

let dmi;
let train;

const connection = new Connection({
  hello(hello) {
    train = chosenTrain(hello);
    document.title = `DMI of ${train}`;
    dmi = new Dmi(byId("dmi"), {
      readOnly: isReadOnly(hello, train),
      onInput: (touch) => connection.send({ type: "act", event: { train, driver: { touch } } }),
    });
  },
  look: () => ({ train, dmi_only: true }),
  picture({ display, paused }) {
    dmi.muted = paused ?? true;
    dmi.show(display);
  },
  lost: () => dmi?.show(null),
});
