export const weightedSamplers = {};
