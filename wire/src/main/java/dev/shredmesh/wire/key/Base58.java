package dev.shredmesh.wire.key;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.agrona.BitUtil;

/** Base58 with the Bitcoin alphabet, in which Solana writes keys, hashes and signatures. */
public final class Base58 {
    private static final String ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
    private static final int MAX_CHARS = 1024;
    private static final int[] VALUES = new int[128];
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

    static {
        for (int character = 0; character < VALUES.length; character++) {
            VALUES[character] = ALPHABET.indexOf(character);
        }
    }

    private Base58() {}

    public static String encode(byte[] bytes) {
        byte[] digits = new byte[bytes.length * 138 / 100 + 1];
        int used = 0;
        for (byte b : bytes) {
            used = shiftIn(digits, used, b & 0xFF);
        }
        StringBuilder text = new StringBuilder("1".repeat(leadingZeros(bytes)));
        for (int i = used - 1; i >= 0; i--) {
            text.append(ALPHABET.charAt(digits[i]));
        }
        return text.toString();
    }

    /** Throws {@link IllegalArgumentException} for a character outside the alphabet, or more than 1024 of them. */
    public static byte[] decode(String text) {
        if (text.length() > MAX_CHARS) {
            throw new IllegalArgumentException("longer than " + MAX_CHARS + " characters");
        }
        byte[] wide = new byte[BitUtil.align(text.length(), Integer.BYTES)];
        decodeNumber(text, wide);
        int length = leadingOnes(text) + wide.length - leadingZeros(wide);
        return Arrays.copyOfRange(wide, wide.length - length, wide.length);
    }

    /**
     * Fills a whole array, whose length is a multiple of four, and allocates nothing. It reads no further than fits, and throws
     * {@link IllegalArgumentException} for a character outside the alphabet.
     *
     * @return false if the text stands for more or fewer bytes
     */
    public static boolean decode(String text, byte[] into) {
        Arrays.fill(into, (byte) 0);
        return decodeNumber(text, into) && leadingOnes(text) == leadingZeros(into);
    }

    /** Big-endian, five characters at a time, since 58 to that power fits a word. False if it does not fit. */
    private static boolean decodeNumber(String text, byte[] number) {
        for (int at = 0; at < text.length(); ) {
            long factor = 1;
            long carry = 0;
            for (int end = Math.min(text.length(), at + 5); at < end; at++) {
                factor *= ALPHABET.length();
                carry = carry * ALPHABET.length() + valueOf(text.charAt(at));
            }
            for (int word = number.length - Integer.BYTES; word >= 0; word -= Integer.BYTES) {
                carry += Integer.toUnsignedLong((int) WORDS.get(number, word)) * factor;
                WORDS.set(number, word, (int) carry);
                carry >>>= Integer.SIZE;
            }
            if (carry != 0) {
                return false;
            }
        }
        return true;
    }

    private static int valueOf(char character) {
        int value = character < VALUES.length ? VALUES[character] : -1;
        if (value < 0) {
            throw new IllegalArgumentException("'" + character + "' is not a base58 character");
        }
        return value;
    }

    private static int leadingOnes(String text) {
        int count = 0;
        while (count < text.length() && text.charAt(count) == '1') {
            count++;
        }
        return count;
    }

    private static int leadingZeros(byte[] bytes) {
        int count = 0;
        while (count < bytes.length && bytes[count] == 0) {
            count++;
        }
        return count;
    }

    /** digits = digits * 256 + addend, in base 58, lowest digit first. Returns how many digits are now used. */
    private static int shiftIn(byte[] digits, int used, int addend) {
        int carry = addend;
        int i = 0;
        for (; i < used || carry != 0; i++) {
            carry += digits[i] << Byte.SIZE;
            digits[i] = (byte) (carry % 58);
            carry /= 58;
        }
        return i;
    }
}
