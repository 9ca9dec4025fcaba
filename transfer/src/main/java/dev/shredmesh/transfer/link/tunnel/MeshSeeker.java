package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Goes after the mesh peers that do not answer directly: a few at a time, and less often after each try. */
public final class MeshSeeker {
    private static final int MAX_PARALLEL = 4;

    private final Tunnels tunnels;
    private final Connector connector;
    private final Cooldowns cooldowns = new Cooldowns(Duration.ofSeconds(2));
    private final Set<Pubkey> seeking = new HashSet<>();

    /** Finds or makes a proven tunnel. */
    @FunctionalInterface
    public interface Connector {
        void connect(Pubkey peer, boolean isSelfChosen, Consumer<Optional<Tunnel>> answer);
    }

    public MeshSeeker(Tunnels tunnels, Connector connector) {
        this.tunnels = tunnels;
        this.connector = connector;
    }

    public void onUnreachable(Pubkey peer, boolean isSelfChosen) {
        if (seeking.size() < MAX_PARALLEL
                && tunnels.settings.punchHoles()
                && cooldowns.leftNs(peer, tunnels.loop().nowNs()) == 0
                && !tunnels.pool.rank(peer, isSelfChosen).isEmpty()
                && !tunnels.surroundings.mesh().isUpstream(peer)
                && seeking.add(peer)) {
            connector.connect(
                    peer,
                    isSelfChosen,
                    found -> found.ifPresentOrElse(
                            tunnel -> tunnel.punchMesh(isFound -> finish(peer)), () -> finish(peer)));
        }
    }

    /** A success counts too: a hole that keeps closing is not punched again and again. */
    private void finish(Pubkey peer) {
        seeking.remove(peer);
        cooldowns.onSetback(peer, tunnels.loop().nowNs());
    }
}
