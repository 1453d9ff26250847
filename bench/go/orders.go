package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

var orderService = grpc.ServiceDesc{
	ServiceName: "bench.v1.OrderService",
	Methods:     []grpc.MethodDesc{{MethodName: "Echo", Handler: echo}},
	Streams:     []grpc.StreamDesc{{StreamName: "Repeat", Handler: repeat, ServerStreams: true}},
}

func echo(_ any, _ context.Context, decode func(any) error, _ grpc.UnaryServerInterceptor) (any, error) {
	order := new(Order)
	return order, decode(order)
}

func repeat(_ any, stream grpc.ServerStream) error {
	request := new(RepeatRequest)
	err := stream.RecvMsg(request)
	for sent := int32(0); err == nil && sent < request.Times; sent++ {
		err = stream.SendMsg(request.Item)
	}
	return err
}

func serve() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	server := grpc.NewServer()
	server.RegisterService(&orderService, nil)
	go server.Serve(listener)
	return listener.Addr().(*net.TCPAddr).Port, nil
}

func dial(port string, json []byte, request proto.Message) (*grpc.ClientConn, error) {
	plain := grpc.WithTransportCredentials(insecure.NewCredentials())
	channel, err := grpc.NewClient("passthrough:///127.0.0.1:"+port, plain, grpc.WithNoProxy())
	return channel, errors.Join(err, protojson.Unmarshal(json, request))
}

func connect(port string, json []byte) (caller, error) {
	order := new(Order)
	channel, err := dial(port, json, order)
	return func(check bool) error {
		reply := new(Order)
		err := channel.Invoke(context.Background(), "/bench.v1.OrderService/Echo", order, reply)
		if err == nil && check && !proto.Equal(reply, order) {
			return fmt.Errorf("wrong reply: %v", reply)
		}
		return err
	}, err
}

func connectStream(port string, json []byte) (caller, error) {
	request := new(RepeatRequest)
	channel, err := dial(port, json, request)
	return func(check bool) error {
		stream, err := channel.NewStream(context.Background(), &orderService.Streams[0], "/bench.v1.OrderService/Repeat")
		if err != nil {
			return err
		}
		var count int32
		var last *Item
		for err = errors.Join(stream.SendMsg(request), stream.CloseSend()); err == nil; {
			item := new(Item)
			if err = stream.RecvMsg(item); err == nil {
				count, last = count+1, item
			}
		}
		if err != io.EOF {
			return err
		}
		if check && (count != request.Times || !proto.Equal(last, request.Item)) {
			return fmt.Errorf("wrong reply: %d items, the last %v", count, last)
		}
		return nil
	}, err
}
