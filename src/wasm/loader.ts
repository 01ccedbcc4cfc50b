// What lowvar uses of @assemblyscript/loader. The build bundles it into this module.
export { instantiateSync } from '@assemblyscript/loader';
