package dev.shredmesh.gossip.codec;

import dev.shredmesh.wire.net.DatagramHandler;
import java.util.Arrays;

/** The bloom filter of a pull request: FNV-1a over a value's hash, once for each key. Reused; one thread owns it. */
public final class Bloom {
    private static final long FNV_PRIME = 0x100000001b3L;
    private static final int MAX_WORDS = DatagramHandler.MAX_SOLANA_DATAGRAM / Long.BYTES;

    private final long[] keys = new long[MAX_WORDS];
    private final long[] words = new long[MAX_WORDS];
    private int keyCount;
    private int wordCount;
    private int bitCount;

    /** Empties the filter. */
    public Bloom reset(int bitCount, long... keys) {
        System.arraycopy(keys, 0, this.keys, 0, keys.length);
        this.keyCount = keys.length;
        this.bitCount = bitCount;
        this.wordCount = (bitCount + Long.SIZE - 1) / Long.SIZE;
        Arrays.fill(words, 0, wordCount, 0);
        return this;
    }

    public int keyCount() {
        return keyCount;
    }

    public void add(byte[] item, int offset, int length) {
        for (int k = 0; k < keyCount; k++) {
            int bit = bit(keys[k], item, offset, length);
            words[bit / Long.SIZE] |= 1L << bit;
        }
    }

    /** A filter with no keys or no bits contains nothing. */
    public boolean contains(byte[] item) {
        if (keyCount == 0 || bitCount == 0) {
            return false;
        }
        for (int k = 0; k < keyCount; k++) {
            int bit = bit(keys[k], item, 0, item.length);
            if ((words[bit / Long.SIZE] & (1L << bit)) == 0) {
                return false;
            }
        }
        return true;
    }

    void read(BincodeReader in) throws MalformedMessageException {
        keyCount = readWords(in, keys);
        wordCount = in.option() ? readWords(in, words) : 0;
        bitCount = in.bitCount(wordCount * Long.BYTES);
        in.u64(); // The number of bits set, which nobody trusts.
    }

    void write(BincodeWriter out) {
        writeWords(out, keys, keyCount);
        out.u8(wordCount == 0 ? 0 : 1);
        if (wordCount > 0) {
            writeWords(out, words, wordCount);
        }
        long bitsSet = 0;
        for (int i = 0; i < wordCount; i++) {
            bitsSet += Long.bitCount(words[i]);
        }
        out.u64(bitCount).u64(bitsSet);
    }

    private int bit(long key, byte[] item, int offset, int length) {
        long hash = key;
        for (int i = offset; i < offset + length; i++) {
            hash = (hash ^ (item[i] & 0xFF)) * FNV_PRIME;
        }
        return (int) Long.remainderUnsigned(hash, bitCount);
    }

    private static int readWords(BincodeReader in, long[] into) throws MalformedMessageException {
        int count = in.count(Long.BYTES);
        for (int i = 0; i < count; i++) {
            into[i] = in.u64();
        }
        return count;
    }

    private static void writeWords(BincodeWriter out, long[] from, int count) {
        out.u64(count);
        for (int i = 0; i < count; i++) {
            out.u64(from[i]);
        }
    }
}
