package web;

import java.util.List;
import javax.ws.rs.*;
import javax.ws.rs.core.MediaType;

/** A service as Dubbo 2 systems publish it. */
@Path("library")
@Produces(MediaType.APPLICATION_JSON)
public interface Library {
    String BOOKS = "/books";

    /**
     * Finds a book.
     *
     * @param id its number
     * @return the book
     */
    @GET
    @Path(BOOKS + "/{id}")
    Book find(@PathParam("id") long id);

    @POST
    @Path(BOOKS)
    @Consumes(MediaType.APPLICATION_JSON)
    Book add(Book book);

    @GET
    @Path("/search")
    List<String> search(@QueryParam("q") String text, @QueryParam("limit") @DefaultValue("10") int limit, @HeaderParam("lang") String language);

    @POST
    @Path("/rename")
    @Consumes(MediaType.APPLICATION_FORM_URLENCODED)
    Book rename(@FormParam("id") long id, @FormParam("title") String title);

    @GET
    @Path("/attachment/{key}")
    @Produces(MediaType.TEXT_PLAIN)
    String attachment(@PathParam("key") String key);

    @POST
    @Path("/notes")
    @Consumes(MediaType.APPLICATION_JSON)
    String note(String text);

    @DELETE
    @Path(BOOKS + "/{id}")
    void burn(@PathParam("id") long id);
}
