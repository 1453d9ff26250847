import { fromJson, httpStatusOf, toJson } from "@dubbo-ts/runtime/json";
import { dubbo } from "@/lib/dubbo";
import { NotFoundException, UserService } from "@/lib/gen";

export async function GET(request: Request, { params }: { params: Promise<{ id: string }> }): Promise<Response> {
  try {
    const [id] = fromJson(UserService, "find", [(await params).id]);
    return Response.json(toJson(await dubbo().users.find(id, { signal: request.signal })));
  } catch (error) {
    const status = error instanceof NotFoundException ? 404 : httpStatusOf(error);
    // The message of a failure may name your hosts.
    if (status >= 500) console.error(error);
    return Response.json(
      { message: status < 500 ? (error as Error).message : "The shop is not available" },
      { status },
    );
  }
}
