import { join } from 'node:path';
import asc from 'assemblyscript/asc';

const SOURCE = join(import.meta.dirname, '../lib/bitmap/assembly/kernels.ts');
export const COMPILED_KERNELS = join(import.meta.dirname, '../lib/bitmap/assembly/compiled-kernels.json');
const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--importMemory', '--outFile', 'kernels.wasm'];

/** The text of `COMPILED_KERNELS`. That file is committed, so that a fresh clone starts without a 100 MB compiler. */
export async function compileKernels(): Promise<string> {
  let wasm = '';
  const { error, stderr } = await asc.main([SOURCE, ...FLAGS], {
    writeFile(_name, contents): void {
      wasm = Buffer.from(contents).toString('base64');
    },
  });
  if (error) throw new Error(stderr.toString(), { cause: error });
  return `${JSON.stringify({ wasm }, null, 2)}\n`;
}
