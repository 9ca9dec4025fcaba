package dev.shredmesh.node;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The layout that docs/internals/architecture.md describes. Maven holds the order of the modules. */
class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("-tests.jar") && !location.contains("/node/grpc/"))
            .importPackages("dev.shredmesh");

    /** From the top down. */
    private static final List<String> NODE_LAYERS = List.of(
            "dev.shredmesh.node.cli..",
            "dev.shredmesh.node.embed..",
            "dev.shredmesh.node",
            "dev.shredmesh.node.feature..",
            "dev.shredmesh.node.host..",
            "dev.shredmesh.node.hotpath..",
            "dev.shredmesh.node.platform..");

    private static final String[] PROTOCOL_LOGIC = {
        "dev.shredmesh.wire..",
        "dev.shredmesh.ringcache..",
        "dev.shredmesh.repair..",
        "dev.shredmesh.gossip..",
        "dev.shredmesh.forkgraph..",
        "dev.shredmesh.transfer.link.circuit..",
        "dev.shredmesh.transfer.link.grant..",
        "dev.shredmesh.transfer.link.packet..",
        "dev.shredmesh.transfer.link.pool..",
        "dev.shredmesh.transfer.link.role..",
        "dev.shredmesh.transfer.link.tunnel.."
    };

    private static final Set<String> CLOCKS = Set.of(
            "java.lang.System.currentTimeMillis",
            "java.lang.System.nanoTime",
            "java.time.Instant.now",
            "java.time.Clock.systemUTC");

    @Test
    void theNodesLayersLookOnlyDown() {
        for (int layer = 1; layer < NODE_LAYERS.size(); layer++) {
            noClasses()
                    .that()
                    .resideInAPackage(NODE_LAYERS.get(layer))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(NODE_LAYERS.subList(0, layer).toArray(String[]::new))
                    .check(PRODUCT);
        }
    }

    @Test
    void filesKnowOnlyTheInterfaceOfLinksAndLinksKnowNoFile() {
        noClasses()
                .that()
                .resideInAPackage("dev.shredmesh.transfer.file..")
                .should()
                .dependOnClassesThat(resideInAPackage("dev.shredmesh.transfer.link..")
                        .and(not(resideInAPackage("dev.shredmesh.transfer.link"))))
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("dev.shredmesh.transfer.link..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.shredmesh.transfer.file..")
                .check(PRODUCT);
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.shredmesh.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void protocolLogicHasNoSocketThreadOrClock() {
        noClasses()
                .that()
                .resideInAnyPackage(PROTOCOL_LOGIC)
                .should()
                .dependOnClassesThat(resideInAnyPackage("io.netty.channel..", "java.net.http..", "com.sun.jna.."))
                .orShould()
                .dependOnClassesThat()
                .haveNameMatching("java\\.net\\.\\w*Socket|java\\.nio\\.channels\\.(\\w*Socket|Datagram)Channel"
                        + "|java\\.lang\\.Thread|java\\.util\\.Timer"
                        + "|java\\.util\\.concurrent\\.(Executors|\\w*Pool\\w*|locks\\.LockSupport)"
                        + "|org\\.agrona\\.concurrent\\.(System\\w*Clock|AgentRunner)")
                .orShould()
                .accessTargetWhere(describe(
                        "a clock is read",
                        access -> CLOCKS.contains(access.getTargetOwner().getName() + "." + access.getName())))
                .check(PRODUCT);
    }
}
