export const pointSamplers = {};
