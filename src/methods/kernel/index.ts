export const kernelMethods = {};
