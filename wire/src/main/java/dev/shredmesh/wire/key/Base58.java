package dev.shredmesh.wire.key;

/** Base58 with the Bitcoin alphabet, in which Solana writes keys, hashes and signatures. */
public final class Base58 {
    private static final String ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
    private static final int MAX_CHARS = 1024;

    private Base58() {}

    public static String encode(byte[] bytes) {
        byte[] digits = new byte[bytes.length * 138 / 100 + 1];
        int used = 0;
        for (byte b : bytes) {
            used = multiplyAdd(digits, used, 256, b & 0xFF, 58);
        }
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < bytes.length && bytes[i] == 0; i++) {
            text.append('1');
        }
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
        byte[] digits = new byte[text.length()];
        int used = 0;
        int zeros = 0;
        for (int i = 0; i < text.length(); i++) {
            int value = ALPHABET.indexOf(text.charAt(i));
            if (value < 0) {
                throw new IllegalArgumentException("'" + text.charAt(i) + "' is not a base58 character");
            }
            if (value == 0 && zeros == i) {
                zeros++;
            }
            used = multiplyAdd(digits, used, 58, value, 256);
        }
        byte[] bytes = new byte[zeros + used];
        for (int i = 0; i < used; i++) {
            bytes[bytes.length - 1 - i] = digits[i];
        }
        return bytes;
    }

    /** digits = digits * factor + addend, lowest digit first. Returns how many digits are now used. */
    private static int multiplyAdd(byte[] digits, int used, int factor, int addend, int base) {
        int carry = addend;
        int i = 0;
        for (; i < used || carry != 0; i++) {
            carry += (digits[i] & 0xFF) * factor;
            digits[i] = (byte) (carry % base);
            carry /= base;
        }
        return i;
    }
}
