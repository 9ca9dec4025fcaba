package dev.shredmesh.transfer.link.peer;

import dev.shredmesh.wire.key.Pubkey;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A peer that may transfer files with this node.
 *
 * @param address {@code HOST:PORT} of its transfer socket, or null if it is reached through carriers or dials us
 */
public record KnownPeer(String name, Pubkey key, @Nullable String address) {
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}._-]{0,63}");

    public KnownPeer {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "a peer's name is 1 to 64 letters, digits, '.', '-' or '_', and begins with neither '.' nor '-'");
        }
    }
}
