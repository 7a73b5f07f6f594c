/* eslint-disable no-undef -- CommonJS, as the real one is loaded */
/** The layout of a Create 3's hazards, which are not among the common messages. */
const header = { name: 'header', type: 'std_msgs/Header', isComplex: true };
const [ONE, MANY] = ['', 'Vector'].map((end) => `irobot_create_msgs/HazardDetection${end}`);

module.exports = {
  [ONE]: { name: ONE, definitions: [header, { name: 'type', type: 'uint8' }] },
  [MANY]: {
    name: MANY,
    definitions: [header, { name: 'detections', type: ONE, isComplex: true, isArray: true }],
  },
};
