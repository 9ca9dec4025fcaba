package dev.shredmesh.wire.key;

/** Signs as one key. {@link Identity} is the real one; simulations use a cheaper one. */
public interface Signer {
    int SIGNATURE_LENGTH = 64;

    Pubkey pubkey();

    byte[] sign(byte[] message, int offset, int length);

    default byte[] sign(byte[] message) {
        return sign(message, 0, message.length);
    }
}
