package bench;

import java.io.IOException;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.dubbo.rpc.RpcContext;

/** The Java form of invoices.ts. Our consumer checks that the two agree. */
public class InvoicePeer extends LoadPeer {
    private final Result<Page<Invoice>> result = result();
    private final AtomicLong calls = new AtomicLong();

    public int serve() throws IOException {
        return export(InvoiceService.class, query -> result, "dubbo");
    }

    public void connect(int port, InvoiceQuery query) {
        InvoiceService invoices = refer(InvoiceService.class, "dubbo://127.0.0.1:" + port);
        use(() -> {
            String traceId = "4bf92f3577b34da6a3ce92" + (1_000_000_000L + calls.incrementAndGet());
            RpcContext.getClientAttachment().setAttachment("trace-id", traceId);
            return invoices.list(query);
        }, result);
    }

    private static Result<Page<Invoice>> result() {
        Page<Invoice> page = new Page<>();
        page.setNumber(1);
        page.setSize(20);
        page.setTotal(1342L);
        page.setRows(new ArrayList<>());
        for (int index = 0; index < 20; index++) page.getRows().add(invoice(index));
        Result<Page<Invoice>> result = new Result<>();
        result.setCode(200);
        result.setMessage("成功");
        result.setData(page);
        return result;
    }

    private static Invoice invoice(int index) {
        Invoice invoice = new Invoice();
        invoice.setId(202_601_150_000_123L + index);
        invoice.setBuyerId(880_041L + index);
        invoice.setNumber("INV-2026-" + (100_200 + index));
        invoice.setTitle("杭州云栖信息技术有限公司第" + (index + 1) + "分公司");
        invoice.setAmount(new BigDecimal((1280 + 37 * index) + ".50"));
        invoice.setTax(new BigDecimal((76 + 2 * index) + ".83"));
        invoice.setStatus(InvoiceStatus.values()[index % 4]);
        invoice.setIssuedAt(LocalDateTime.of(2026, 1, 10 + index, 9, 30 + index, 15));
        invoice.setUpdatedAt(new Date(1_768_469_415_123L + 86_400_000L * index));
        invoice.setLabels(new HashMap<>(Map.of("channel", index % 2 == 0 ? "web" : "app", "region", "华东")));
        return invoice;
    }
}
