package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.grant.Amounts;
import dev.shredmesh.transfer.link.grant.GrantCache;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.util.List;

/** Puts the end of a tunnel into words: the cause, and the next step. */
final class Failures {
    private final Pubkey self;
    private final Surroundings surroundings;

    Failures(Pubkey self, Surroundings surroundings) {
        this.self = self;
        this.surroundings = surroundings;
    }

    /** A dial found no path. Each attempt gives one phrase. */
    LinkFailure unreachable(Pubkey peer, List<String> attempts) {
        String name = surroundings.nameOf(peer);
        return new LinkFailure(
                LinkFailure.Kind.UNREACHABLE,
                attempts.isEmpty()
                        ? "no way to reach %s is known; give its address with 'peer add', or set SOF_CIRCUIT_RELAYS on both nodes"
                                .formatted(name)
                        : "cannot reach %s: %s; check that its node runs, and that UDP gets through"
                                .formatted(name, String.join(", ", attempts)));
    }

    LinkFailure of(Cause cause, Pubkey peer) {
        String name = surroundings.nameOf(peer);
        return switch (cause) {
            case NOT_ADDED ->
                new LinkFailure(
                        LinkFailure.Kind.REFUSED,
                        "%s has not added this node; run 'peer add NAME %s' there".formatted(name, self));
            case WRONG_KEY ->
                new LinkFailure(
                        LinkFailure.Kind.REFUSED,
                        "the node at the address of %s has another key than %s; check both with 'peer list' here and 'pubkey' there"
                                .formatted(name, peer));
            case INBOUND_CAP ->
                new LinkFailure(
                        LinkFailure.Kind.UNREACHABLE,
                        name
                                + " has all the inbound peers that it takes; try later, or set SOF_ROLE=public or a higher SOF_INBOUND_CAP_PRIVATE there");
            case SILENT ->
                new LinkFailure(LinkFailure.Kind.LOST, name + " stopped answering; check that its node runs");
            default -> new LinkFailure(LinkFailure.Kind.LOST, "the connection to " + name + " ended; try again");
        };
    }

    LinkFailure narrowed(Pubkey peer, int datagramBytes) {
        return new LinkFailure(
                LinkFailure.Kind.LOST,
                "the path to %s no longer carries datagrams of %d bytes; a new connection starts with smaller ones"
                        .formatted(surroundings.nameOf(peer), datagramBytes));
    }

    /** With no grant a circuit carries no payload, but it is enough to punch again. */
    LinkFailure awaitingPunch(Pubkey peer, LinkFailure noGrant) {
        return new LinkFailure(
                LinkFailure.Kind.LOST,
                "the direct path to %s was lost, and is punched again; meanwhile, %s"
                        .formatted(surroundings.nameOf(peer), noGrant.message()));
    }

    /** A carrier closed the circuit. The subject is whose grant it was. */
    LinkFailure limit(Cause cause, Carrier carrier, Pubkey subject) {
        String owner = subject.equals(self) ? "this node" : surroundings.nameOf(subject);
        String what =
                switch (cause) {
                    case BUDGET -> "the data budget of " + owner + " is used up";
                    case GRANT_TIME -> "the grant of " + owner + " has expired";
                    case REVOKED -> "the grant of " + owner + " was revoked";
                    case CIRCUIT_TIME -> "the circuit reached its time limit";
                    default -> "neither end has a grant, and the signalling budget is used up";
                };
        return limit(cause, carrier, subject, what);
    }

    /** A pre-flight found no carrier that has the budget. */
    LinkFailure tooLarge(Carrier carrier, long payloadBytes) {
        return limit(
                Cause.BUDGET,
                carrier,
                self,
                "the transfer needs %s, and the data budget has %s left; no other relay has room"
                        .formatted(
                                Amounts.bytes(GrantCache.neededBytes(payloadBytes)),
                                Amounts.bytes(carrier.grant().remainingBytes())));
    }

    /** A pre-flight's warning of a limit that the payload may or may not reach. */
    String tight(Cause cause, Carrier carrier, long payloadBytes, long nowNs) {
        GrantCache grant = carrier.grant();
        long limitMs = cause == Cause.GRANT_TIME ? grant.timeLeftMs(nowNs) : grant.circuitMs();
        String pace = Amounts.bytes(1000 * payloadBytes / Math.max(1, limitMs)) + "/s";
        String what =
                switch (cause) {
                    case BUDGET ->
                        "with its headers the transfer may need more than the %s left of the data budget"
                                .formatted(Amounts.bytes(grant.remainingBytes()));
                    case GRANT_TIME ->
                        "the grant has %s left, which is enough at %s".formatted(Amounts.time(limitMs), pace);
                    default ->
                        "a circuit lasts %s, so below %s the transfer goes on in another"
                                .formatted(Amounts.time(limitMs), pace);
                };
        return "relay %s: %s".formatted(Addresses.format(carrier.address()), what);
    }

    private static LinkFailure limit(Cause cause, Carrier carrier, Pubkey subject, String what) {
        String step =
                switch (cause) {
                    case BUDGET -> "run 'relay extend " + subject + " --data SIZE --duration TIME'";
                    case GRANT_TIME -> "run 'relay extend " + subject + " --duration TIME'";
                    case CIRCUIT_TIME -> "raise SOF_CIRCUIT_MAX_DURATION";
                    default -> "run 'relay grant " + subject + "'";
                };
        return new LinkFailure(
                cause == Cause.NO_GRANT || cause == Cause.REVOKED
                        ? LinkFailure.Kind.REFUSED
                        : LinkFailure.Kind.CARRIER_LIMIT,
                "relay %s: %s; %s on the relay".formatted(Addresses.format(carrier.address()), what, step));
    }
}
