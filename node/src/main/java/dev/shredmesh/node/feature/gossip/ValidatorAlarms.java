package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.GossipListener;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator when this node could harm a validator, and stops the node where nothing less will do. */
final class ValidatorAlarms implements GossipListener {
    private static final String REMEDY = ": give this node a key of its own, with SOF_IDENTITY";

    private final Logger log = LoggerFactory.getLogger(ValidatorAlarms.class);
    private final Pubkey self;
    private final Consumer<Throwable> stop;
    private volatile List<String> warnings = List.of();

    ValidatorAlarms(Pubkey self, Consumer<Throwable> stop) {
        this.self = self;
        this.stop = stop;
    }

    /** Even with gossip off: the key would still sign pongs, repair requests and handshakes. */
    static void refuseValidatorKey(Pubkey self, Optional<Pubkey> validator) {
        if (validator.equals(Optional.of(self))) {
            throw new UserException("SOF_VALIDATOR_IDENTITY=" + self
                    + " is this node's own identity, and a validator exits when a second instance runs on its key"
                    + REMEDY);
        }
    }

    List<String> warnings() {
        return warnings;
    }

    @Override
    public void onDuplicateIdentity(@Nullable InetSocketAddress gossip) {
        String where = gossip == null ? "" : " at " + Addresses.format(gossip);
        stop.accept(new UserException(
                "another instance" + where + " is running with our identity " + self + ", so this one stops" + REMEDY));
    }

    @Override
    public void onTvuWithheld(Pubkey neighbour, InetSocketAddress tvu) {
        String warning = "Our TVU socket is not advertised, so no Turbine arrives here: node " + neighbour
                + " has one on our IP address, at " + Addresses.format(tvu)
                + ", and Turbine serves one node on each. Give this node its own public IP, or feed it through SOF_BIND.";
        warnings = List.of(warning);
        log.warn(warning);
    }

    @Override
    public void onTvuRestored() {
        warnings = List.of();
        log.info("Our TVU socket can take no other node's feed any more, so it is advertised again");
    }
}
