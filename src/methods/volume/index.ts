export const volumeMethods = {};
