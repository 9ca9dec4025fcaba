package dev.shredmesh.wire.fec;

import dev.shredmesh.wire.simd.JitGate;
import jdk.incubator.vector.ByteVector;

/** Gives a matrix to {@link SubsetSums}, and what is too narrow for that to {@link NibbleTables}. */
final class VectorKernel extends GaloisKernel {
    /** For tests, which so run the code of processors other than their own, compiled or not. */
    private static final String FORCED_BITS = "shredmesh.vector.bits";

    static final int BITS =
            Integer.getInteger(FORCED_BITS, Math.min(512, ByteVector.SPECIES_PREFERRED.vectorBitSize()));

    private static final int MIN_BITS = 128;
    private static final int MIN_INPUTS = 4;
    private static final int TRIAL_INPUTS = 32;
    private static final int TRIAL_OUTPUTS = 8;

    private final ThreadLocal<SubsetSums> sums = ThreadLocal.withInitial(SubsetSums::new);
    private final byte[] trialMatrix = ReedSolomon.parityMatrix(TRIAL_INPUTS, TRIAL_OUTPUTS);

    /** Threads may race on these, since nobody reads the result. */
    private final byte[][] trialInputs = new byte[TRIAL_INPUTS][SubsetSums.STRIP];

    private final byte[][] trialOutputs = new byte[TRIAL_OUTPUTS][SubsetSums.STRIP];
    private final Runnable wideTrial = this::runWideTrial;
    private final Runnable narrowTrial = this::runNarrowTrial;
    private final JitGate wideGate = newGate();
    private final JitGate narrowGate = newGate();

    @Override
    public int vectorBits() {
        return BITS >= MIN_BITS ? BITS : 0;
    }

    @Override
    void accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        int at = from;
        boolean isNarrow = inputCount < MIN_INPUTS;
        if (isNarrow && narrowGate.passes(narrowTrial)) {
            at = NibbleTables.accumulate(matrix, inputs, inputCount, outputs, outputCount, from, to);
        } else if (!isNarrow && wideGate.passes(wideTrial)) {
            at = sums.get().accumulate(matrix, inputs, inputCount, outputs, outputCount, from, to);
        }
        if (at < to) {
            scalar().accumulate(matrix, inputs, inputCount, outputs, outputCount, at, to);
        }
    }

    private static JitGate newGate() {
        return new JitGate(System.getProperty(FORCED_BITS) == null ? 0 : Long.MAX_VALUE);
    }

    private void runNarrowTrial() {
        NibbleTables.accumulate(trialMatrix, trialInputs, 1, trialOutputs, TRIAL_OUTPUTS, 0, SubsetSums.STRIP);
    }

    private void runWideTrial() {
        sums.get().accumulate(trialMatrix, trialInputs, TRIAL_INPUTS, trialOutputs, TRIAL_OUTPUTS, 0, SubsetSums.STRIP);
    }
}
