package dev.shredmesh.bench.fuzz;

import dev.shredmesh.node.feature.finality.RanksTarget;
import dev.shredmesh.node.feature.grpc.yellowstone.SubscribeTarget;
import dev.shredmesh.node.feature.journal.JournalTarget;
import dev.shredmesh.node.feature.leader.RpcTarget;
import dev.shredmesh.node.feature.lookup.TableTargets;
import dev.shredmesh.node.hotpath.BacklogTarget;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.transfer.file.disk.CheckpointTarget;
import dev.shredmesh.transfer.link.connection.FrameTarget;
import java.util.function.Supplier;

/** Every target, by the name that {@code ops/bin/fuzz} takes. */
enum Target {
    SHRED(ShredTarget::new),
    BLOCK(BlockTarget::new),
    ENTRY(EntryTarget::new),
    PREFIX(PrefixTarget::new),
    CERTIFICATE(CertificateTarget::new),
    GOSSIP(GossipTarget::new),
    CLUSTER(ClusterTarget::new),
    REPAIR(RepairTarget::new),
    MESH(MeshTarget::new),
    FRAME(FrameTarget::new),
    TRANSFER(TransferTarget::new),
    RELAY(CarrierTarget::new),
    CAPTURE(CaptureTarget::new),
    TAP(TapTarget::new),
    DISCOVERY(FeedTargets.Discovery::new),
    FEEDS(FeedTargets.Feeds::new),
    JOURNAL(JournalTarget::new),
    PEERS(StoredTargets::peers),
    GRANTS(StoredTargets::grants),
    SHARES(StoredTargets::shares),
    CHECKPOINT(CheckpointTarget::new),
    ENV(TextTargets::env),
    SCHEDULE(TextTargets::schedule),
    STAKES(TextTargets::stakes),
    RPC(RpcTarget::new),
    RANKS(RanksTarget::new),
    KEY(TextTargets::key),
    TOKENS(TextTargets::tokens),
    SUBSCRIBE(SubscribeTarget::new),
    TABLE(TableTargets::account),
    TABLES(TableTargets::file),
    CONTROL(ControlTarget::new),
    IMAGE(ImageTarget::new),
    BACKLOG(BacklogTarget::new);

    @SuppressWarnings("ImmutableEnumChecker") // A constructor.
    private final Supplier<FuzzTarget> maker;

    Target(Supplier<FuzzTarget> maker) {
        this.maker = maker;
    }

    /** A constant's name, or {@link EveryTarget#NAME}. */
    static FuzzTarget byName(String name) {
        return name.equals(EveryTarget.NAME)
                ? new EveryTarget()
                : Values.choice(name, Target.class).make();
    }

    FuzzTarget make() {
        return maker.get();
    }
}
