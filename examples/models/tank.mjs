// A tank that drains through a hole, filled by a pump with few speeds: pinwave design quantizer --model tank.mjs
// The state is the water's height in metres. A sample is one second, and the pump's flow is in litres a second.
const outflow = (height) => 2 * Math.sqrt(Math.max(height, 0));
// The tank widens towards the top, so a litre adds less height there.
const rise = (height) => 0.02 / (1 + height);

export default {
  drift: ([height]) => [height - rise(height) * outflow(height)],
  inputGain: ([height]) => [[rise(height)]],
  output: [[1]],
  // The controller asks for the outflow, and 2 litres a second more for each metre that the level is short.
  control: ([height]) => [outflow(height) - 2 * height],
  controlGain: [[2]],
  actuator: [0, 1, 2, 3, 4],
  initialState: [0.2],
  reference: (sample) => [sample < 250 ? 0.6 : 0.3],
  region: [[0, 1]],
};
