import { writeFile } from 'node:fs/promises';
import { COMPILED_KERNELS, compileKernels } from './compile-kernels.ts';

await writeFile(COMPILED_KERNELS, await compileKernels());
