/* A plain fifth-order one-bit CRFB loop: the yardstick for pinwave's own modulators.
   Standard input: a[5], g[2], then `count` samples, all as doubles.
   Standard output: the CPU seconds of the fastest pass as a double, then a byte for each bit. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void modulate(const double *k, const double *input, unsigned char *bits, long count) {
  const double a0 = k[0], a1 = k[1], a2 = k[2], a3 = k[3], a4 = k[4], g0 = k[5], g1 = k[6];
  double x0 = 0, x1 = 0, x2 = 0, x3 = 0, x4 = 0;
  for (long n = 0; n < count; n++) {
    const double y = input[n] + x4 >= 0 ? 1 : -1;
    const double residue = input[n] - y;
    bits[n] = y > 0;
    x3 = x3 + x2 - g1 * x4 + a3 * residue;
    x4 = x4 + a4 * residue + x3;
    x1 = x1 + x0 - g0 * x2 + a1 * residue;
    x2 = x2 + a2 * residue + x1;
    x0 += a0 * residue;
  }
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  const long count = atol(argv[1]);
  double *values = malloc((count + 7) * sizeof(double));
  unsigned char *bits = malloc(count);
  if (!values || !bits || fread(values, sizeof(double), count + 7, stdin) != (size_t)count + 7) return 1;
  double best = 1e9;
  for (int pass = atoi(argv[2]); pass > 0; pass--) {
    const clock_t start = clock();
    modulate(values, values + 7, bits, count);
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (seconds < best) best = seconds;
  }
  fwrite(&best, sizeof best, 1, stdout);
  fwrite(bits, 1, count, stdout);
  return 0;
}
