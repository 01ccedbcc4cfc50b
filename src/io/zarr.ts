// Zarr stores are not read, but are known when met.
import { badFile } from './bytes.js';

export const isZarrMetadata = (path: string) => /(?:^|[/\\])(?:\.zgroup|\.zarray|\.zmetadata|zarr\.json)$/.test(path);

/** The line holds no text of the user's, so it is safe to paste. */
export const zarrRefusal = (name: string) =>
  badFile(
    `${name} is a zarr store, or part of one, which lowvar does not read. Convert it in Python: arviz.from_zarr(path).to_netcdf("draws.nc")`,
  );
