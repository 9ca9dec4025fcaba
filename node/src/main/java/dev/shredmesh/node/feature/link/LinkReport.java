package dev.shredmesh.node.feature.link;

import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.pool.CarrierView;
import dev.shredmesh.transfer.link.role.Role;
import dev.shredmesh.transfer.link.stack.LinkStack;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The {@code links} section of the status. */
final class LinkReport {
    private final LinkStack stack;
    private final Role role;
    private final PeerBook peers;
    private volatile LinkStack.Snapshot latest = new LinkStack.Snapshot(false, false, null, List.of(), List.of());

    /**
     * @param role what the node behaves as now
     * @param relayServer null on a private node
     */
    record Section(
            Role role,
            Role roleSetting,
            boolean symmetricNat,
            CarrierServer.@Nullable Status relayServer,
            List<CarrierRow> relays,
            List<ConnectionRow> connections) {}

    record CarrierRow(
            Pubkey key,
            String address,
            boolean configured,
            String state,
            int circuits,
            double health,
            double score,
            String grant,
            @Nullable Long budgetBytes,
            long usedBytes,
            @Nullable Long remainingBytes,
            @Nullable Long timeLeftSeconds,
            long circuitSeconds) {}

    record ConnectionRow(String peer, String direction, String path, String address, String upgrade) {}

    LinkReport(LinkStack stack, Role role, PeerBook peers) {
        this.stack = stack;
        this.role = role;
        this.peers = peers;
    }

    /** If the loop is too busy to answer, this is the last view that it gave. */
    Section read() {
        LinkStack.Snapshot now =
                stack.snapshot().completeOnTimeout(latest, 2, TimeUnit.SECONDS).join();
        latest = now;
        return new Section(
                now.isPublic() ? Role.PUBLIC : Role.PRIVATE,
                role,
                now.isBehindSymmetricNat(),
                now.served(),
                now.carriers().stream()
                        .sorted(Comparator.comparingDouble(CarrierView::score).reversed())
                        .map(LinkReport::row)
                        .toList(),
                now.tunnels().stream().map(this::row).toList());
    }

    List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        for (CarrierView carrier : latest.carriers()) {
            String name = "Relay " + Addresses.format(carrier.address());
            if (carrier.isConfigured() && carrier.failure() != null) {
                warnings.add("%s holds no reservation for this node: %s. Check %s."
                        .formatted(name, CarrierView.explain(carrier.failure()), LinkFeatureSettings.CARRIERS));
            } else if (carrier.timeLeftMs() > 0 && carrier.remainingBytes() == 0) {
                warnings.add(name + ": this node's data budget is used up. Run 'relay extend' there.");
            }
        }
        return warnings;
    }

    private static CarrierRow row(CarrierView carrier) {
        return new CarrierRow(
                carrier.key(),
                Addresses.format(carrier.address()),
                carrier.isConfigured(),
                carrier.state(),
                carrier.circuits(),
                carrier.health(),
                carrier.score(),
                GrantDesk.state(carrier.budgetBytes(), carrier.remainingBytes(), carrier.timeLeftMs()),
                GrantDesk.limit(carrier.budgetBytes(), 1),
                carrier.usedBytes(),
                GrantDesk.limit(carrier.remainingBytes(), 1),
                GrantDesk.limit(carrier.timeLeftMs(), 1000),
                carrier.circuitMs() / 1000);
    }

    private ConnectionRow row(Tunnel.Status tunnel) {
        return new ConnectionRow(
                peers.nameOf(tunnel.peer()),
                tunnel.isInbound() ? "inbound" : "outbound",
                tunnel.isRelayed() ? "relayed" : "direct",
                Addresses.format(tunnel.address()),
                tunnel.upgrade());
    }
}
