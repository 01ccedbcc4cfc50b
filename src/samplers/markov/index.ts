export const markovSamplers = {};
