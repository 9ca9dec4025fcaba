package dev.shredmesh.gossip.turbine;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import org.agrona.DirectBuffer;

/** The random numbers that every node draws for a shred: ChaCha's key stream. The JDK has it only at 20 rounds. */
final class ChaCha {
    private static final int WORDS = 16;
    private static final int KEY = 4;
    private static final int COUNTER = 12;

    private final int[] input = {0x61707865, 0x3320646e, 0x79622d32, 0x6b206574, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    private final int[] block = new int[WORDS];
    private int rounds;
    private int used;

    /** Takes 32 bytes. */
    ChaCha seed(DirectBuffer seed, int rounds) {
        this.rounds = rounds;
        for (int word = KEY; word < COUNTER; word++) {
            input[word] = seed.getInt((word - KEY) * Integer.BYTES, LITTLE_ENDIAN);
        }
        input[COUNTER] = 0;
        used = WORDS;
        return this;
    }

    /** Uniform below an unsigned bound. It rejects exactly the draws that Agave does, or all later ones would differ. */
    long below(long bound) {
        long lastAccepted = (bound << Long.numberOfLeadingZeros(bound)) - 1;
        long draw;
        do {
            draw = nextLong();
        } while (Long.compareUnsigned(draw * bound, lastAccepted) > 0);
        return Math.multiplyHigh(draw, bound) + ((draw >> 63) & bound) + ((bound >> 63) & draw);
    }

    private long nextLong() {
        if (used == WORDS) {
            nextBlock();
        }
        used += 2;
        return Integer.toUnsignedLong(block[used - 2]) | ((long) block[used - 1] << Integer.SIZE);
    }

    private void nextBlock() {
        System.arraycopy(input, 0, block, 0, WORDS);
        for (int round = 0; round < rounds; round += 2) {
            for (int column = 0; column < 4; column++) {
                mix(column, 4 + column, 8 + column, 12 + column);
            }
            for (int diagonal = 0; diagonal < 4; diagonal++) {
                mix(diagonal, 4 + (diagonal + 1) % 4, 8 + (diagonal + 2) % 4, 12 + (diagonal + 3) % 4);
            }
        }
        for (int word = 0; word < WORDS; word++) {
            block[word] += input[word];
        }
        input[COUNTER]++;
        used = 0;
    }

    private void mix(int a, int b, int c, int d) {
        step(a, b, d, 16);
        step(c, d, b, 12);
        step(a, b, d, 8);
        step(c, d, b, 7);
    }

    private void step(int sum, int addend, int rotated, int bits) {
        block[sum] += block[addend];
        block[rotated] = Integer.rotateLeft(block[rotated] ^ block[sum], bits);
    }
}
