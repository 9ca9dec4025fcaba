package dev.shredmesh.wire.key;

/** Checks signatures. One thread owns an instance: take one from {@link Ed25519#newVerifier()}. */
public interface Verifier {
    /** False for a wrong signature and for a malformed key or signature alike; never throws for bad input. */
    boolean verify(Pubkey key, byte[] message, int offset, int length, byte[] signature, int signatureOffset);

    default boolean verify(Pubkey key, byte[] message, byte[] signature) {
        return signature.length == Signer.SIGNATURE_LENGTH && verify(key, message, 0, message.length, signature, 0);
    }
}
