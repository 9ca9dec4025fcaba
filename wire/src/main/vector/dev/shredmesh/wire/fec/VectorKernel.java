package dev.shredmesh.wire.fec;

import jdk.incubator.vector.ByteVector;

/** Gives a matrix to {@link SubsetSums}, and what is too small or too short for that to {@link NibbleTables}. */
final class VectorKernel extends GaloisKernel {
    /** The property is for tests, which so run the code of processors other than their own. */
    static final int BITS =
            Integer.getInteger("shredmesh.vector.bits", Math.min(512, ByteVector.SPECIES_PREFERRED.vectorBitSize()));

    private static final int MIN_BITS = 128;
    private static final int MIN_INPUTS = 4;
    private static final int MIN_OUTPUTS = 2;

    private final ThreadLocal<SubsetSums> sums = ThreadLocal.withInitial(SubsetSums::new);

    @Override
    public int vectorBits() {
        return BITS >= MIN_BITS ? BITS : 0;
    }

    @Override
    void accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        int at = from;
        if (inputCount >= MIN_INPUTS && outputCount >= MIN_OUTPUTS) {
            at = sums.get().accumulate(matrix, inputs, inputCount, outputs, outputCount, at, to);
        }
        if (at < to) {
            at = NibbleTables.accumulate(matrix, inputs, inputCount, outputs, outputCount, at, to);
        }
        if (at < to) {
            scalar().accumulate(matrix, inputs, inputCount, outputs, outputCount, at, to);
        }
    }
}
