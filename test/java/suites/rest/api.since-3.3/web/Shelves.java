package web;

import javax.ws.rs.*;

@Path("/shelves")
public interface Shelves {
    class Query {
        @PathParam("room")
        public String room;

        @QueryParam("n")
        public int number;

        @HeaderParam("x-user")
        public String user;

        public String unbound;
    }

    @GET
    @Path("/{room}")
    Query find(@BeanParam Query query);
}
