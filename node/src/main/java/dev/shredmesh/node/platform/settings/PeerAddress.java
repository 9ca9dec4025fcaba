package dev.shredmesh.node.platform.settings;

import dev.shredmesh.wire.key.Pubkey;

/** A peer that the operator names: who it must prove to be, and where it is. */
public record PeerAddress(Pubkey pubkey, HostPort address) {
    /** {@code PUBKEY@HOST:PORT}. Throws {@link IllegalArgumentException}. */
    public static PeerAddress parse(String text) {
        int at = text.indexOf('@');
        if (at < 0) {
            throw new IllegalArgumentException("expected PUBKEY@HOST:PORT");
        }
        return new PeerAddress(Values.pubkey(text.substring(0, at)), HostPort.parse(text.substring(at + 1)));
    }

    @Override
    public String toString() {
        return pubkey + "@" + address;
    }
}
