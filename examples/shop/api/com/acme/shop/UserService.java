package com.acme.shop;

public interface UserService {
    /** Looks a user up by id. */
    User find(long id) throws NotFoundException;
}
