package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Punches a hole between two mesh sockets, with the tunnel for signalling. Shreds never cross a carrier. */
final class MeshUpgrade implements Rendezvous.Puncher {
    static final int SOCKET = 2;

    private static final Logger LOG = LoggerFactory.getLogger(MeshUpgrade.class);

    final Rendezvous rendezvous;
    private final Tunnel tunnel;
    private final Tunnels home;
    private @Nullable Consumer<Boolean> asker;

    MeshUpgrade(Tunnel tunnel) {
        this.tunnel = tunnel;
        this.home = tunnel.home;
        this.rendezvous = new Rendezvous(tunnel, SOCKET, this);
    }

    void lead(Consumer<Boolean> done) {
        if (asker != null || tunnel.isClosed()) {
            done.accept(false);
        } else {
            asker = done;
            rendezvous.lead();
        }
    }

    void onClosed() {
        answer(false);
    }

    @Override
    public @Nullable PunchOutcome objection() {
        return home.settings.punchHoles() ? null : PunchOutcome.OFF;
    }

    @Override
    public void offer(Consumer<PunchOffer> answer) {
        MeshPaths mesh = home.surroundings.mesh();
        CompletableFuture<InetSocketAddress> observation = home.pool.reserved().stream()
                .flatMap(carrier -> carrier.meshAddress().stream())
                .findFirst()
                .map(mesh::observe)
                .orElseGet(() -> CompletableFuture.failedFuture(new IOException("no relay has a mesh port")));
        var unused = observation.whenCompleteAsync(
                (seen, failure) -> {
                    // With nobody to ask, most NATs keep the port.
                    List<InetSocketAddress> observed = failure == null ? List.of(seen) : atMeshPort(home.observed());
                    answer.accept(home.offer(0, false, observed, atMeshPort(home.surroundings.localAddresses())));
                },
                home.loop());
    }

    /** The address that worked for the transfer socket is the best guess, as between two hosts behind one NAT. */
    @Override
    public void punch(PunchOffer theirs, Consumer<Boolean> done) {
        InetSocketAddress direct = tunnel.directAddress();
        Optional<InetSocketAddress> target = theirs.addresses().stream()
                .filter(address -> direct != null && address.getAddress().equals(direct.getAddress()))
                .findFirst()
                .or(() -> theirs.addresses().stream().findFirst());
        if (target.isEmpty()) {
            done.accept(false);
            return;
        }
        home.surroundings.mesh().prime(target.get(), Port.PRIMER_HOPS);
        home.loop().schedule(Rendezvous.PRIMER_LEAD_NS, () -> punch(target.get(), done));
    }

    @Override
    public void onEnd(PunchOutcome outcome, boolean isTheirWord) {
        home.meshUpgrades.increment(outcome);
        LOG.info("hole punch to the mesh socket of {}: {}", tunnel.name(), Metrics.labelOf(outcome));
        answer(outcome == PunchOutcome.DIRECT);
    }

    private void punch(InetSocketAddress target, Consumer<Boolean> done) {
        var unused = home.surroundings
                .mesh()
                .punch(tunnel.peer(), target)
                .whenCompleteAsync(
                        (isUpstream, failure) -> {
                            boolean isFound = failure == null && isUpstream;
                            if (isFound) {
                                onEnd(PunchOutcome.DIRECT, false);
                            }
                            done.accept(isFound);
                        },
                        home.loop());
    }

    private void answer(boolean isFound) {
        Consumer<Boolean> done = asker;
        asker = null;
        if (done != null) {
            done.accept(isFound);
        }
    }

    private List<InetSocketAddress> atMeshPort(List<InetSocketAddress> addresses) {
        return addresses.stream()
                .map(address -> new InetSocketAddress(address.getAddress(), home.surroundings.meshPort()))
                .toList();
    }
}
