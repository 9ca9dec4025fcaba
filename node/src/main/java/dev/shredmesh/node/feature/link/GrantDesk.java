package dev.shredmesh.node.feature.link;

import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.grant.Amounts;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.GrantFile;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.stack.LinkStack;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The node's side of the {@code relay} commands. A change is on disk before it is confirmed. */
public final class GrantDesk {
    public static final String GRANT = "relay.grant";
    public static final String EXTEND = "relay.extend";
    public static final String REVOKE = "relay.revoke";
    public static final String LIST = "relay.grants";

    private static final Logger LOG = LoggerFactory.getLogger(GrantDesk.class);

    private final LinkStack stack;
    private final GrantFile file;
    private final PeerBook peers;

    /** A budget of 0 keeps the size that the grant has. */
    public record Request(String peer, long budgetBytes, long durationMs) {}

    /** Null is no limit. */
    public record Row(
            String peer,
            Pubkey key,
            String state,
            @Nullable Long budgetBytes,
            long usedBytes,
            @Nullable Long remainingBytes,
            @Nullable Long timeLeftSeconds) {}

    GrantDesk(LinkStack stack, GrantFile file, PeerBook peers) {
        this.stack = stack;
        this.file = file;
        this.peers = peers;
    }

    void serve(ControlServer control) {
        serve(control, GRANT, (carrier, asked) -> carrier.grant(key(asked), asked.budgetBytes(), asked.durationMs()));
        serve(
                control,
                EXTEND,
                (carrier, asked) -> carrier.extend(
                        key(asked),
                        asked.budgetBytes() == 0 ? OptionalLong.empty() : OptionalLong.of(asked.budgetBytes()),
                        asked.durationMs()));
        serve(control, REVOKE, (carrier, asked) -> carrier.revoke(key(asked)));
        control.command(LIST, (arguments, progress) -> withCarrier(CarrierServer::grants).stream()
                .map(this::row)
                .toList());
    }

    static String state(long budgetBytes, long remainingBytes, long timeLeftMs) {
        if (budgetBytes == 0) {
            return "signalling only";
        }
        return timeLeftMs == 0 ? "expired" : remainingBytes == 0 ? "exhausted" : "active";
    }

    static @Nullable Long limit(long value, long unit) {
        return value == Grant.UNLIMITED ? null : (value + unit - 1) / unit;
    }

    private void serve(ControlServer control, String command, BiFunction<CarrierServer, Request, Grant> change) {
        control.command(command, (arguments, progress) -> {
            Request request = Json.as(arguments, Request.class);
            Grant grant = withCarrier(carrier -> change.apply(carrier, request));
            LOG.info("{} {}: {}", command, grant.peer(), Amounts.bytes(grant.budgetBytes()));
            try {
                file.save();
            } catch (IOException e) {
                throw UserException.of(
                        "the change holds only until a restart, since it cannot be saved to " + file.file(), e);
            }
            return row(grant);
        });
    }

    private <T> T withCarrier(Function<CarrierServer, T> task) {
        if (!stack.hasCarrier()) {
            throw new UserException("this node runs no relay, since SOF_ROLE=private; run the command on the relay");
        }
        try {
            return stack.withCarrier(task);
        } catch (IllegalArgumentException e) {
            throw new UserException(String.valueOf(e.getMessage()), e);
        }
    }

    private Pubkey key(Request request) {
        try {
            return peers.find(request.peer()).map(KnownPeer::key).orElseGet(() -> Pubkey.parse(request.peer()));
        } catch (IllegalArgumentException e) {
            throw new UserException(
                    request.peer()
                            + " is neither a peer's name nor a public key; see 'peer list', or run 'pubkey' on that node",
                    e);
        }
    }

    private Row row(Grant grant) {
        long timeLeftMs = grant.timeLeftMs(System.currentTimeMillis());
        return new Row(
                peers.nameOf(grant.peer()),
                grant.peer(),
                state(grant.budgetBytes(), grant.remainingBytes(), timeLeftMs),
                limit(grant.budgetBytes(), 1),
                grant.usedBytes(),
                limit(grant.remainingBytes(), 1),
                limit(timeLeftMs, 1000));
    }
}
