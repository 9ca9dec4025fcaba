package dev.shredmesh.node.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AuditTest {
    private final SyntheticChain chain = SyntheticChain.of(1, 2);
    private final List<SyntheticBlock> blocks = chain.next(2);
    private final List<byte[]> data =
            blocks.stream().flatMap(block -> block.dataShreds().stream()).toList();
    private final SignedShreds ledger = new SignedShreds(chain.shape());
    private final Audit audit = new Audit(ledger);

    @BeforeEach
    void allButTheFirstDataShredCameOut() {
        blocks.forEach(ledger::add);
        data.stream().skip(1).forEach(audit::onOutput);
    }

    @Test
    void everyDataShredMustComeOutAndCodeShredsMay() {
        audit.onOutput(blocks.get(1).sets().get(1).code().get(3));
        assertThat(audit.isRight()).isFalse();
        audit.onOutput(data.get(0));
        assertThat(audit.isRight()).isTrue();
    }

    @Test
    void aRepeatIsWrong() {
        audit.onOutput(data.get(0));
        audit.onOutput(data.get(0));
        assertThat(audit.isRight()).isFalse();
        assertThat(audit).hasToString("128 of 128 data shreds, 1 repeated, 0 forged or altered");
    }

    @Test
    void anAlteredACutAndAnUnsentShredAreWrong() {
        byte[] altered = data.get(0).clone();
        altered[500] ^= 1;
        List.of(altered, new byte[3], chain.next().shreds().get(0), data.get(0)).forEach(audit::onOutput);
        assertThat(audit.isRight()).isFalse();
        assertThat(audit).hasToString("128 of 128 data shreds, 0 repeated, 3 forged or altered");
    }
}
