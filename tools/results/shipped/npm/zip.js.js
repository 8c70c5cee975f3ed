// Decodes with the codec of zip.js 2.7, in the plan's pieces.

const plan = require("./plan.js");

import(`${process.env.NODE_PATH}/@zip.js/zip.js/lib/core/streams/codecs/inflate.js`).then(({ Inflate }) => {
  const decoder = new Inflate();
  try {
    for (const { data } of plan.pieces()) plan.write(decoder.append(data) ?? []);
    decoder.flush();
  } catch (error) {
    console.error(String(error));
    process.exitCode = 1;
  }
});
